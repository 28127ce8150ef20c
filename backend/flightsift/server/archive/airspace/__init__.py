"""The stored airspace: imported files, the office's own areas, and each fleet's choice of them."""

"""Every list as CSV, and one flight for other programs."""

"""The stored terrain: its tiles, those that are lacking, and fetching them."""

"""Every list as CSV."""

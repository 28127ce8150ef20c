"""Find flights by what was measured or found in them."""

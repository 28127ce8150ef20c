"""Where flights went, by squares of one degree, for terrain and airspace to find them."""

"""Each flight's measurements and events, and each fleet's limits."""

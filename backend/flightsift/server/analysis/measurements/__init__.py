"""The stored measurements and events of flights, and each fleet's limits."""

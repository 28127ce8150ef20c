"""The simulated demo fleet: load it once into an empty store, and remove it."""

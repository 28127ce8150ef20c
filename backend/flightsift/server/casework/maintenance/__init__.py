"""An aircraft's open faults, and whether its repairs worked."""

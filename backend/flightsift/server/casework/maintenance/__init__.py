"""An aircraft's open faults, and what its repairs did."""

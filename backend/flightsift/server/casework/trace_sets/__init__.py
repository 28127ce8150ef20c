"""Sets of parameters that a user has saved, to plot them on any flight."""

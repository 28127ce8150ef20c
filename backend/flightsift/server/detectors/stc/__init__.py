"""Recovered traces, and the parameters that a fleet has monitored."""

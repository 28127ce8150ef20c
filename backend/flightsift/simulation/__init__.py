"""Simulated flights with ground truth, for the demo fleet, tests and benchmarks.

The model is kinematic: it is believable on a chart, and proves code, not aerodynamics.
"""

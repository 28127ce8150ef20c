"""Rates of events and findings, distributions of measurements, and comparisons of groups."""

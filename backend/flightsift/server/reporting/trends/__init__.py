"""Rates of events and findings, distributions of measurements, and the monthly report."""

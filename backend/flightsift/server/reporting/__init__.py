"""Figures over many flights: tallies, searches, trends, reports and exports."""

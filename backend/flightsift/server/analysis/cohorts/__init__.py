"""Cohorts of approaches or take-offs, and the analyses that score their members."""

"""Cohorts, their analyses, and the findings that come of them."""

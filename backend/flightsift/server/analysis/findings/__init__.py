"""Stored findings, and the verdicts that officers gave on them."""

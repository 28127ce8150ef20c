"""Stored recordings, their flights and approaches."""

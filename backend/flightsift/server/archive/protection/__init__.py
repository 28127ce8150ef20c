"""De-identification and retention: a fleet's settings, and what they mean for a move."""

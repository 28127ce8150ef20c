"""The overview, the queue, and the pages of one flight."""

"""The review queue, and officers' verdicts."""

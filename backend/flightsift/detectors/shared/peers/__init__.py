"""What the methods share that compare an approach or a take-off with its peers."""

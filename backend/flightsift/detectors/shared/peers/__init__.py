"""Code shared by the methods that compare an approach or a take-off with its peers."""

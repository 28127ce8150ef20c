"""What the overview shows besides the queue."""

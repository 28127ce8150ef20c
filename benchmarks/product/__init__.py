"""What the whole product costs: its commands, its deployment, and its growth."""

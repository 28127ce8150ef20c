"""Casework: one queue entry for each flight, with its status, owner, tags and history."""

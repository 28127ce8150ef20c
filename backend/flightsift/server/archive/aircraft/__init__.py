"""Aircraft: find the one behind a recording, name it, and move it between fleets."""

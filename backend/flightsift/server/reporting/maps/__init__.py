"""What maps show: tracks, episodes, and the land beneath them."""

"""A fleet's limits: what can be measured, the events that watch it, and each type's start."""

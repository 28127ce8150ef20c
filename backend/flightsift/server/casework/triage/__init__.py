"""Stored episodes, their priority, and what a fleet chooses to see."""

"""The weather reports of a fleet's airports, and the one in force on each take-off and approach."""

"""Each flight's latest result from each flight detector, and the rule for what is stale."""

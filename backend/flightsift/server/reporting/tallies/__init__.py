"""Counts that are kept up to date with every commit, so that no page has to count flights."""

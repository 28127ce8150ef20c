"""Pages for trends, limits and the monthly report."""

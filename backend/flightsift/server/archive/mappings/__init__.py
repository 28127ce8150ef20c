"""What each fleet's files mean: mappings for tables, and layouts for raw frames."""

"""Background work. Jobs live in a table; the broker's messages only wake the workers."""

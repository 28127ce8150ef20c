"""Pages for uploads, mappings, fleets and aircraft."""

"""A fleet's limits: the measurements, the events raised on them, and each type's defaults."""

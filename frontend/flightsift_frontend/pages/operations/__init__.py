"""The administrator's page, and the routes that monitoring systems ask."""

"""Page routes. They only read: every change goes through the API."""

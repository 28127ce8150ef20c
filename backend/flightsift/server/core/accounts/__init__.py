"""Users, their sign-in sessions, and the first administrator."""

"""Pages for signing in, accounts, users and the audit log."""

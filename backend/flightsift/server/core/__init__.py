"""What the rest of the server is built on: settings, storage, jobs, accounts and the audit log."""

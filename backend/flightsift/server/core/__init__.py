"""What every other group stands on: settings, storage, jobs, accounts and the audit log."""

"""The monthly safety report."""

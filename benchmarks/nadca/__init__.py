"""How well landing sensor faults are found and corrected. See __main__.py."""

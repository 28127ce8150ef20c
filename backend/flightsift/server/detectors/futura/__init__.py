"""Turbulence in stored flights: encounters, warnings, and each fleet's record of both."""

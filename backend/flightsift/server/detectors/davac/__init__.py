"""Diagnoses that officers ask for, and the trend of an aircraft's scores."""

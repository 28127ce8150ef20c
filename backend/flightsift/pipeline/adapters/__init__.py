"""Fit each of the library's detectors to the pipeline's protocols."""

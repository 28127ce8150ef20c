"""The analysis that the command line and the workers share. It knows of no database.

`registry` lists the detectors, `protocols` says what each must offer, and `adapters` fit the
library's detectors to that. `run` analyses files in memory; the workers call the same steps.
"""

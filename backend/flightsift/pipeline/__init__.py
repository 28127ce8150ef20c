"""The analysis that the command line and the workers share. It knows of no database."""

"""`python -m flightsift` is the `flightsift` command."""

from flightsift.cli.main import app

app(prog_name="flightsift")

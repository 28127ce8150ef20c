"""A command loads only the libraries that it needs, since loading is most of a short one's time."""

import subprocess
import sys

import pytest

from harness.samples import garmin_log

LISTING = """
import atexit, sys
atexit.register(lambda: print(*sys.modules))
from flightsift.cli.main import app
app()
"""


@pytest.mark.parametrize(
    ("arguments", "spared"),
    [
        ("--version", {"numpy", "sqlalchemy"}),
        ("inspect a.csv", {"scipy", "numba", "sqlalchemy"}),
        (
            "import a.csv",
            {"torch", "sklearn", "fastapi", "plotly", "rasterio", "scipy.signal", "scipy.stats"},
        ),
    ],
)
def test_a_command_does_not_load(tmp_path, arguments, spared):
    (tmp_path / "a.csv").write_bytes(garmin_log())
    command = [sys.executable, "-c", LISTING, *arguments.split()]
    loaded = set(subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()[-1].split())
    assert "typer" in loaded
    assert loaded & spared == set()

"""The limits that keep the layout plain. import-linter holds the direction of imports."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# "events", "takeoff" and "lof" are also a table, a phase and a score, so their packages count.
NAMES = [
    "nadca",
    "stc",
    "davac",
    "futura",
    "lof_tukey|lof_views",
    r"detectors\.events|events\.NAME",
]


@pytest.mark.parametrize("name", NAMES)
def test_a_detector_is_named_in_at_most_four_files_outside_the_library(name):
    naming = [
        file.name
        for folder in ("backend", "workers")
        for file in (ROOT / folder).rglob("*.py")
        if not {"detectors", "simulation"} & set(file.relative_to(ROOT).parts)
        if re.search(rf"(?<![a-z])({name})(?![a-z])", file.read_text(), re.IGNORECASE)
    ]

    assert 1 <= len(naming) <= 4, naming


def test_the_package_has_at_most_ten_top_folders():
    assert len(list((ROOT / "backend" / "flightsift").glob("*/__init__.py"))) <= 10


def test_a_line_of_markup_fits_the_screen():
    too_long = [
        f"{file.name}:{number}"
        for file in (ROOT / "frontend").rglob("*.html")
        for number, line in enumerate(file.read_text().splitlines(), start=1)
        if len(line) > 140
    ]

    assert too_long == []

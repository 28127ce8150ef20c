"""Offices that already hold some flights."""

import pytest

from harness.samples import garmin_log, school


@pytest.fixture
def finding(office):
    """The finding on the fast approach, in a school of 24."""
    office.upload(school())
    return office.items("/queue")[0]["finding"]


@pytest.fixture
def flown(office):
    """Six flights, of which the first four reached 120 kt."""
    office.upload({f"{s}.csv": garmin_log(seed=9 + s, fast_kt=30 * (s < 5)) for s in range(1, 7)})
    return office

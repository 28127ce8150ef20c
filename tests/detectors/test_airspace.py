"""A flight that cruises at 3,000 ft and 60 m/s through a circle of 1 nm."""

import json

import pytest
from typer.testing import CliRunner

from flightsift.cli.main import app
from flightsift.world.airspace import Kind, checked_area
from flightsift.world.arcs import circle
from flightsift.world.levels import GROUND, UNLIMITED
from flightsift.world.terrain import Terrain
from tests.detectors.flown import CRUISE_S, Flown, area_at
from tests.rasters import plateau


def entries(*areas, **changes):
    result = Flown("light").change(areas=areas, **changes).check()
    return [each for each in result.events if each.event.key == "airspace"]


def test_an_entry_is_told_once_with_its_area_and_how_long_and_deep_it_was():
    [entry] = entries(*[area_at(CRUISE_S, "1000 ft", "FL65")] * 2)

    assert entry.span == pytest.approx((CRUISE_S - 29, CRUISE_S + 29), abs=3)
    assert "the prohibited area P-1 (1,000 ft AMSL to FL065) at 3,000 ft" in entry.summary
    assert entry.summary.endswith("by up to 1 nm.")


@pytest.mark.parametrize(
    ("floor", "ceiling", "entered"),
    [
        ("GND", "2500", False),
        ("GND", "3010", False),
        ("GND", "3500", True),
        ("2990", "UNL", False),
        ("2500", "UNL", True),
        ("GND", "FL35", False),  # the day's pressure is not known
        ("GND", "FL45", True),
    ],
)
def test_a_level_counts_only_when_it_is_passed_by_more_than_the_uncertainty(
    floor, ceiling, entered
):
    assert bool(entries(area_at(CRUISE_S, floor, ceiling))) == entered


def test_a_height_above_the_ground_is_held_against_the_terrain(tmp_path):
    (tmp_path / "hill.tif").write_bytes(plateau(700, (-90.76, 25.4, -90.66, 25.6)))
    park = area_at(CRUISE_S, "GND", "500 m AGL")

    assert len(entries(park)) == 0
    assert len(entries(park, terrain=Terrain.from_folder(tmp_path))) == 1


def test_an_area_that_is_not_watched_or_only_taxied_through_raises_nothing():
    assert entries(area_at(CRUISE_S, kind=Kind.RESTRICTED, watched=False), area_at(700)) == []


def test_it_is_not_monitored_where_no_airspace_is_loaded():
    abroad = checked_area("P-2", Kind.PROHIBITED, GROUND, UNLIMITED, circle((48, 2), 1), True)

    for areas in ([], [abroad]):
        assert Flown("light").change(areas=areas).check().not_monitored == ["airspace"]


def test_a_real_arrival_passes_over_a_prohibited_area_until_its_ceiling_is_raised(
    field, world, tmp_path
):
    real, raised = world / "airspace-france-2026.txt", tmp_path / "raised.txt"
    area = real.read_text().partition("AN LF-P69")[2].partition("\nAC ")[0]
    raised.write_text("AC P\nAN Raised" + area.replace("1500FT", "9500FT"))
    options = ["--airspace", real, "--airspace", raised, "--detector", "events", "--json"]
    arrivals = field.glob("adsb/*/arrival_04.csv")

    done = CliRunner().invoke(app, ["analyze", *map(str, [*arrivals, *options])])

    findings = json.loads(done.stdout)["findings"]
    [entry] = (each for each in findings if each["event"] == "airspace")
    assert "Raised LES ALLUETS" in entry["summary"]

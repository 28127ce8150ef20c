from collections import Counter

import numpy as np
import pytest

from flightsift.formats import UnreadableFileError, openair
from flightsift.formats.openair import read_openair
from flightsift.world.airspace import Kind
from flightsift.world.levels import read_level

HEAD = "AC P\nAN Zone é\nAL GND\nAH 3000ft\n"
CENTRE = "V X=47:00:00 N 008:00:00 E\n"
CIRCLE = f"{CENTRE}DC 2\n"
NORTH, EAST = "47:02:00 N 008:00:00 E", "47:00:00 N 008:02:55 E"


def only_area(text, encoding="utf-8"):
    records = read_openair(text.encode(encoding))
    assert records.problems == []
    [(_, area)] = records.items
    return area


def depths(area, *positions):
    return list(area.depth_m(*np.array(positions, float).T))


def test_a_real_file_with_a_misspelt_corner_is_read_whole(world):
    records = read_openair((world / "airspace-usa-2017.txt").read_bytes())

    assert (len(records.items), records.problems) == (3099, [])
    assert Counter(area.kind for _, area in records.items if area.watched) == {Kind.PROHIBITED: 12}
    assert [note[:10] for note in records.notes] == ["Line 14071"]


@pytest.mark.parametrize(
    ("written", "read"),
    [
        *((each, "GND") for each in ("SFC", "gnd", "0", "0 ft AGL")),
        *((each, "UNL") for each in ("UNLTD", "Unlimited")),
        *((each, "3,000 ft AMSL") for each in ("3000", "3000MSL", "3,000 ft", "3000F ALT")),
        ("1000M AMSL", "3,281 ft AMSL"),
        ("300m GND", "984 ft AGL"),
        ("FL 65", "FL065"),
    ],
)
def test_a_level_is_read_and_what_is_printed_reads_the_same(written, read):
    assert str(read_level(written)) == read
    assert read_level(read) == read_level(written)


def test_a_circle_has_its_radius_in_nautical_miles():
    area = only_area(HEAD + CIRCLE)

    assert depths(area, (47, 8), (47 + 1 / 60, 8), (47.04, 8)) == pytest.approx(
        [3704, 1852, 0], abs=30
    )


@pytest.mark.parametrize("arc", [f"DB {NORTH}, {EAST}", "DA 2,0,90"])
@pytest.mark.parametrize("direction", "+-")
def test_an_arc_turns_the_way_that_is_given(arc, direction):
    area = only_area(f"{HEAD}DP 47:00 N 8:00 E\n{CENTRE}V D={direction}\n{arc}")
    north_east, south_west = depths(area, (47.01, 8.01), (46.99, 7.99))

    assert (north_east > 0, south_west > 0) == (direction == "+", direction == "-")


def test_an_area_may_cross_the_180th_meridian():
    area = only_area(f"{HEAD}V X=17:00:00 S 179:59:00 W\nDC 10")

    assert [each > 0 for each in depths(area, (-17, 179.9), (-17, -179.9), (-17, 0))] == [1, 1, 0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_may_be_typed_loosely_and_saved_in_any_encoding(encoding):
    typed = "  ac\tp * a remark\r\nAN Zone é\r\nAH 3000 FT\r\nal sfc\r\n" + CIRCLE.lower()

    assert only_area(typed, encoding) == only_area(HEAD + CIRCLE)


@pytest.mark.parametrize(
    ("lines", "kind"),
    [
        ("AC UNC\nAY P", Kind.PROHIBITED),
        ("AC P\nAA 2024-12-17T00:00Z/2024-12-18T00:00Z", Kind.RESTRICTED),
        ("AC GP", Kind.OTHER),
        ("AC D\nAY CTR", Kind.CONTROLLED),
    ],
)
def test_only_what_is_always_prohibited_to_all_is_watched(lines, kind):
    area = only_area(HEAD.replace("AC P", lines) + CIRCLE)

    assert (area.kind, area.watched) == (kind, kind is Kind.PROHIBITED)


@pytest.mark.parametrize(
    ("bad", "line", "cause"),
    [
        (HEAD.replace("3000ft", "3.000 ft") + CIRCLE, 10, "not a level"),
        (HEAD.replace("GND", "4000") + CIRCLE, 7, "not below its ceiling"),
        (HEAD.replace("AL GND\n", "") + CIRCLE, 7, "no floor"),
        (HEAD + "DC 2\n", 11, "needs a centre"),
        (HEAD + CENTRE + "DC nan\n", 12, "a radius"),
        (HEAD + CIRCLE + "AN Next\n", 13, "is an AC line missing"),
        (HEAD + "DP 47:75:00 N 008:00:00 E\n", 11, "cannot be read"),
        (HEAD + f"DP {NORTH} DP {EAST}\n", 11, "cannot be read"),
        (HEAD + f"DP{NORTH}\n", 11, "no OpenAir keyword"),
        (HEAD + f"DP {NORTH}\nDP {EAST}\n", 7, "encloses nothing"),
        (HEAD + f"{CENTRE}DB {NORTH}, 47:00:00 N 008:22:55 E\n", 12, "equally far"),
        (HEAD + f"DY {NORTH}\n", 11, "airway"),
    ],
    ids=lambda each: each if len(str(each)) < 25 else "",
)
def test_a_bad_area_is_named_with_its_line_and_the_others_are_kept(bad, line, cause):
    good = HEAD.replace("Zone", "Good") + CIRCLE
    records = read_openair((good + bad + good).encode())

    [(place, told)] = records.problems
    assert (len(records.items), place) == (2, f"line {line}")
    assert told.startswith("Zone é: ") and cause in told


def test_a_file_of_another_kind_or_past_a_limit_is_refused(monkeypatch):
    monkeypatch.setattr(openair, "MAX_CORNERS", 100)
    for content, cause in [
        (b"time,x\n0,1\n", "no OpenAir area"),
        (bytes(openair.MAX_BYTES + 1), "limit of 20 MB"),
        ((HEAD + CIRCLE).encode() * 3, "limit of 100 corners"),
    ]:
        with pytest.raises(UnreadableFileError, match=cause):
            read_openair(content)

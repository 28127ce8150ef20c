import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from flightsift.formats import Options, open_file, read_recording
from flightsift.formats.mapping import Mapping
from harness.samples import VENDOR_MAPPING, vendor_table


def read(data=None, **changes):
    columns = VENDOR_MAPPING["columns"] | changes
    mapping = Mapping.model_validate(VENDOR_MAPPING | {"columns": columns})
    return read_recording(data or vendor_table(), Options(mapping=mapping))


def test_names_are_guessed_but_taken_only_with_a_unit_that_fits():
    names = ["Altitude", "IndicatedAirspeed", "Pitch Rate", "Selected Altitude", "Eng2 N1", "Pitch"]
    table = pd.DataFrame(np.ones((9, 6)), columns=names).rename_axis("time")
    guessed = open_file(table.to_csv().encode()).guess().columns
    assert [m.name for m in guessed.values()] == ["altitude_baro", "airspeed", "n1_2", "pitch"]
    assert read_recording(table.to_csv().encode()).unmapped
    table.columns = ["Altitude [m]", "ias_kmh", *names[2:]]
    recording = read_recording(table.to_csv().encode())
    assert [p.name for p in recording.parameters] == ["altitude_baro", "airspeed", *[None] * 4]
    assert recording.get("altitude_baro").values[0] == pytest.approx(3.2808, abs=1e-4)


def test_units_signs_and_words_are_converted_and_the_rest_is_kept():
    recording = read()
    assert recording.notes == []
    assert 1700 < recording.get("altitude_msl").values.max() < 1800
    assert recording.get("vertical_speed").values[100] > 300
    assert recording.get("on_ground").values[[0, 100]].tolist() == [1, 0]
    assert recording.parameters[-1].source == "pump"


@pytest.mark.parametrize(
    ("source", "meaning", "doubt"),
    [
        ("bank", {"name": "roll", "unit": "deg"}, "0.4° at most"),
        ("sink", {"name": "vertical_speed", "unit": "m/s"}, "times what follows from alt"),
        ("alt", {"name": "altitude_msl", "unit": "ft"}, "3.3 times what follows from alt"),
        ("pump", {"name": "altitude_baro", "unit": "ft"}, None),
        ("gs", {"name": "ground_speed", "unit": "kt"}, "what follows from the position"),
        ("pump", {"name": "pitch", "unit": "deg"}, "impossible"),
    ],
)
def test_an_implausible_result_is_questioned(source, meaning, doubt):
    doubts = [n for n in read(**{source: meaning}).notes if n.startswith("check the unit")]
    assert doubt in " ".join(doubts) if doubt else doubts == []


def test_a_cruise_at_120_ft_is_questioned():
    table = pd.DataFrame({"Altitude (ft)": np.linspace(0, 120, 900), "IAS (kt)": 250})
    notes = read_recording(table.rename_axis("time").to_csv().encode()).notes
    assert "never above 120 ft" in notes[-1]


@pytest.mark.parametrize(
    ("meaning", "cause"),
    [
        ({"name": "warp", "unit": "kt"}, "no parameter warp"),
        ({"name": "airspeed", "unit": "ft"}, "choose its unit"),
        ({"name": "roll", "unit": "deg"}, "keep one"),
    ],
)
def test_a_mapping_that_cannot_be_is_refused(meaning, cause):
    with pytest.raises(ValidationError, match=cause):
        read(pump=meaning)

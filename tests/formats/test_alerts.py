import pandas as pd
import pytest

from flightsift.formats import read_recording
from harness.samples import circuits


def named(column, quiet, sounding):
    columns, _ = circuits(["landing"])
    table = pd.DataFrame({"Altitude (ft)": columns["AltMSL"], "Airspeed (kt)": columns["IAS"]})
    table[column] = [sounding if 100 <= second < 105 else quiet for second in table.index]
    found = read_recording(table.rename_axis("time").to_csv().encode()).parameters[-1]
    return found.name, found.name and (found.values == 1).sum()


@pytest.mark.parametrize(
    ("column", "quiet", "sounding", "name"),
    [
        ("Stick Shaker", "-", "Shake", "stall_warning"),
        ("TCAS RA", 0, 1, "tcas_ra"),
        ("TCAS Climb", "false", "true", "tcas_climb"),
        ("EGPWS Sink Rate", 0, 1, "terrain_caution"),
        ("GPWS Pull Up", 0, 1, "terrain_warning"),
        ("Take Off Config Warning", 0, 1, "takeoff_warning"),
        ("Eng 2 Cutoff", "RUN", "CUTOFF", "cutoff_2"),
    ],
)
def test_an_alert_is_known_by_its_name(column, quiet, sounding, name):
    assert named(column, quiet, sounding) == (name, 5)


@pytest.mark.parametrize(
    ("column", "sounding"), [("Stall Warning Test", 1), ("TCAS Don't Climb", 1), ("TCAS RA", 4)]
)
def test_a_test_switch_or_a_code_is_no_alert(column, sounding):
    assert named(column, 0, sounding) == (None, None)

import copy
import re

import numpy as np
import pytest

from harness.samples import (
    START,
    VENDOR_MAPPING,
    circuits,
    garmin_log,
    garmin_text,
    school,
    vendor_table,
)
from harness.support import work
from tests.containers import frames, subframes, tarred

LAYOUT = b"name,unit,word,msb,bits,resolution\n<b>X,kg,7,12,12,1\n"


def save(office, upload, mapping=VENDOR_MAPPING, fleet="Vendor", expect=None):
    body = {"aircraft_type": fleet, "mapping": mapping}
    answer = office.call("PUT", f"/uploads/{upload['id']}/mapping", expect, json=body)
    work(office.store)
    return answer


def statuses(office):
    return {upload["name"]: upload["status"] for upload in office.items("/uploads")}


def test_tables_wait_for_one_mapping_and_a_change_keeps_the_reviews(office):
    uploads = office.upload({f"{seed}.csv": vendor_table(seed) for seed in range(2)})
    office.upload({"other.csv": vendor_table(5)}, aircraft_type="Another type")
    first = uploads["0.csv"]
    assert set(statuses(office).values()) == {"needs_mapping"}
    preview = office.call("GET", f"/uploads/{first['id']}/preview")
    assert (preview["mapping"]["time"]["column"], preview["saved"]) == ("time", False)
    assert preview["mapping"]["columns"]["bank"]["name"] == "roll"
    assert [each["column"] for each in first["questions"]] == ["gs", "alt"]
    assert "takes a speed, or a position with an altitude" in first["message"]
    no_time = VENDOR_MAPPING | {"time": {"column": "nothing"}}
    assert "has no column nothing" in save(office, first, no_time, expect=400)["detail"]

    wrong = copy.deepcopy(VENDOR_MAPPING)
    wrong["columns"]["bank"]["unit"] = "deg"
    save(office, first, wrong)
    office.upload({"2.csv": vendor_table(2)})
    assert statuses(office) == {f"{n}.csv": "imported" for n in range(3)} | {
        "other.csv": "needs_mapping"
    }
    flight = office.items("/flights", upload_id=first["id"])[0]
    url, [approach] = f"/flights/{flight['id']}", flight["approaches"]
    assert (flight["aircraft"]["fleet"]["name"], approach["airport"]) == ("Vendor", "KGFK")
    assert "radians" in office.page(f"{url}?tab=data")
    office.call("POST", f"{url}/reviews", json={"verdict": "unsure", "approach_id": approach["id"]})

    save(office, first)
    assert max(office.call("GET", f"{url}/samples?parameter=roll")["values"]) > 20
    assert office.call("GET", url)["quality"]["doubts"] == []
    assert [a["id"] for a in office.call("GET", url)["approaches"]] == [approach["id"]]

    save(office, first, VENDOR_MAPPING | {"columns": {}})
    [kept] = office.call("GET", url)["approaches"]
    assert "no longer found" in kept["summary"]
    assert [review["approach_id"] for review in office.items("/reviews")] == [approach["id"]]
    assert [len(f["approaches"]) for f in office.items("/flights")] == [0, 0, 1]
    assert "no longer found" in office.page(url)
    save(office, first)
    assert "no longer found" not in office.page(url)
    assert "Tables like" in office.page("/fleets")


def test_frames_wait_for_their_fleets_layout_and_never_borrow_one(office):
    def give(upload, layout, expect=None):
        url = f"/uploads/{upload['id']}/layout"
        answer = office.call("PUT", url, expect, params={"aircraft_type": "Jet"}, content=layout)
        work(office.store)
        return answer

    raw = {f"{n}.dat": frames(subframes(n)) for n in (40, 44, 48, 52)}
    uploads = office.upload({"qar.tgz": tarred({n: raw[n] for n in ("40.dat", "44.dat")}, True)})
    first = uploads["qar.tgz/40.dat"]
    assert "need a layout" in first["message"]
    assert "Layout table" in office.page(f"/uploads/{first['id']}/mapping")
    assert "no layout for these frames yet" in give(first, b"", 400)["detail"]
    assert "layout.csv: line 2, msb" in give(first, LAYOUT.replace(b"7,12", b"7,20"), 400)["detail"]
    give(first, LAYOUT)
    office.upload({"48.dat": raw["48.dat"]}, aircraft_type="jet")
    unsaid = office.upload({"52.dat": raw["52.dat"]})["52.dat"]
    assert (len(office.items("/flights")), unsaid["status"]) == (3, "needs_mapping")
    give(unsaid, b"")
    give(first, LAYOUT.replace(b",1\n", b",2\n"))
    values = office.call("GET", "/flights/4/samples", params={"parameter": "<b>X"})["values"]
    assert values == (2 * subframes(52)[:, 6]).tolist()
    assert "<b>X" not in office.page(f"/uploads/{first['id']}/mapping")


def test_the_officer_says_whether_day_or_month_is_first(office):
    logs = {
        f"{n}.csv": re.sub(rb"2024-06-2\d", b"03/0%d/2024" % n, garmin_log(seed=n)) for n in (4, 5)
    }
    upload = office.upload(logs)["4.csv"]
    assert "4 March 2024" in office.page("/upload")
    assert [flight["started_at"] for flight in office.items("/flights")] == [None, None]
    for order, dates in (("dmy", ["05-03", "04-03"]), ("mdy", ["05-03", "03-04"])):
        office.call(
            "PUT", f"/uploads/{upload['id']}/answers", json={"key": "date_order", "answer": order}
        )
        work(office.store)
        assert [flight["started_at"][5:10] for flight in office.items("/flights")] == dates


def test_a_second_display_is_the_same_flight_and_a_wingman_is_not(office):
    columns, _ = circuits(["touch_and_go", "landing"])
    seconds = np.arange(len(columns["IAS"]))
    later = {name: np.interp(seconds[9:] + 0.4, seconds, v).round(6) for name, v in columns.items()}
    del later["E1 OilT"]
    files = {
        "pfd.csv": garmin_text(columns),
        "mfd.csv": garmin_text(later, start=START.replace(second=9)),
        "wingman.csv": garmin_text(later, tail="OTHER").replace("E1 RPM", "E2 RPM"),
    }
    uploads = office.upload({name: text.encode() for name, text in files.items()})
    assert [uploads[name]["status"] for name in files] == ["imported", "duplicate", "imported"]
    assert uploads["mfd.csv"]["duplicate_of_id"] == uploads["pfd.csv"]["id"]


def test_a_flight_with_no_position_is_given_its_airport(office):
    columns, _ = circuits(["landing"])
    del columns["Latitude"], columns["Longitude"]
    office.upload({"log.csv": garmin_text(columns).encode()})
    assert "Set the airport" in office.page("/flights/1?tab=data")
    assert (
        "no airport ZZ99"
        in office.call("PUT", "/flights/1/airport", 400, json={"airport": "zz99"})["detail"]
    )
    for given, stored in (("kgfk", "KGFK"), ("KCKN", "KCKN"), ("", None)):
        flight = office.call("PUT", "/flights/1/airport", json={"airport": given})
        assert flight["arrival"] == flight["approaches"][0]["airport"] == stored


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
@pytest.mark.slow
def test_bad_data_is_shown_as_such_and_not_as_unusual_flying(office):
    columns, [touchdown] = circuits(["landing"], seed=77)
    columns["IAS"][touchdown - 170 : touchdown - 5] = 120
    columns["E1 RPM"][100:120] = np.nan
    columns["NormAc"][150] = 99
    kept = np.r_[0:70, 80 : len(columns["IAS"])]
    log = garmin_text({name: values[kept] for name, values in columns.items()}, seconds=kept)
    office.upload(school() | {"stuck.csv": log.encode()})
    flight = office.call("GET", "/flights/25")
    quality = flight["quality"]
    assert (quality["gaps"], list(quality["dropouts"])) == ([[69, 80]], ["E1 RPM"])
    assert quality["frozen"] == {"IAS": [[touchdown - 170, touchdown - 6]]}
    assert quality["impossible"] == ["NormAc: impossible values masked (1)"]
    assert "IAS" not in flight["approaches"][0]["top_parameters"][:3]
    assert flight["approaches"][0]["level"] != "probable"
    assert "IAS for 3 min" in office.page("/flights/25?tab=data")

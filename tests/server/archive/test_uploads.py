import errno
import tempfile

import pytest
from fsspec.implementations.local import LocalFileOpener
from sqlalchemy import select

from flightsift.server.archive.imports import jobs as imports
from flightsift.server.core.jobs.models import Job
from flightsift.server.core.jobs.runner import Runner
from flightsift_workers.handlers import HANDLERS
from harness.samples import circuits, garmin_log, garmin_text, jet
from harness.support import work, zipped

GROUND_RUN = garmin_text({name: v[:40] for name, v in circuits(["landing"])[0].items()}).encode()


def outcomes(uploads):
    return {path: upload["status"] for path, upload in uploads.items()}


def test_each_file_gets_an_outcome_and_keeps_its_bytes(office):
    files = {
        "junk.bin": bytes(range(256)),
        "card/flight.csv": garmin_log(["touch_and_go", "landing"]),
        "resaved.csv": garmin_log(["touch_and_go", "landing"]).replace(b"\n", b"\r\n"),
        "ground.csv": GROUND_RUN,
        "empty.csv": b"",
    }
    uploads = office.upload(files)
    assert {path: (u["status"], u["message"][:32]) for path, u in uploads.items()} == {
        "junk.bin": ("rejected", "binary data that is not a table,"),
        "card/flight.csv": ("imported", "1 flight, 2 approaches"),
        "resaved.csv": ("duplicate", "the same recording as flight.csv"),
        "ground.csv": ("no_flight", "the aircraft stayed on the groun"),
        "empty.csv": ("rejected", "the file is empty"),
    }
    for path, upload in uploads.items():
        assert office.client.get(f"/api/v1/uploads/{upload['id']}/original").content == files[path]
    assert len(office.items("/flights")) == 1


def test_a_zip_becomes_its_files(office):
    card = zipped(
        {
            "a.csv": garmin_log(),
            "../out.csv": "1",
            "b.txt": "notes",
            "more.zip": zipped({"c.csv": GROUND_RUN}),
        }
    )
    assert outcomes(office.upload({"card.zip": card, "cut.zip": card[:-30]})) == {
        "card.zip": "unpacked",
        "card.zip/a.csv": "imported",
        "card.zip/../out.csv": "rejected",
        "card.zip/b.txt": "rejected",
        "card.zip/more.zip/c.csv": "no_flight",
        "cut.zip": "rejected",
    }


def test_a_file_that_breaks_the_reader_is_rejected_and_stops_no_other(office, monkeypatch):
    read = imports.open_upload
    monkeypatch.setattr(imports, "open_upload", lambda *a: 1 / 0 if b"boom" in a else read(*a))
    uploads = office.upload({"boom.csv": b"boom", "good.csv": garmin_log()})
    assert outcomes(uploads) == {"boom.csv": "rejected", "good.csv": "imported"}
    assert "failed 3 times: ZeroDivisionError" in uploads["boom.csv"]["message"]


def test_the_officers_type_and_tail_fill_in_only_where_the_file_states_none(office):
    files = {"bare.csv": garmin_log(seed=1, tail="", aircraft_type=""), "named.csv": garmin_log()}
    office.upload(files, aircraft_type="Archer", tail="N1")
    aircraft = {f["file"]: f["aircraft"] for f in office.items("/flights")}
    assert {file: (a["name"], a["fleet"]["name"]) for file, a in aircraft.items()} == {
        "bare.csv": ("N1", "Archer"),
        "named.csv": ("1A2B3C", "Trainer"),
    }


def test_samples_come_back_at_their_own_rate_with_masked_ones_null(office):
    office.upload({"jet.mat": jet().data})
    [flight] = office.items("/flights")
    samples = office.call("GET", f"/flights/{flight['id']}/samples?parameter=VRTG")
    assert (samples["name"], samples["rate_hz"]) == ("normal_acceleration", 8)
    assert None in samples["values"]
    office.call("GET", f"/flights/{flight['id']}/samples?parameter=nothing", expect=404)


def test_an_imported_runway_list_names_the_runways_of_later_files(office):
    end = "X_ident,X_latitude_deg,X_longitude_deg,X_elevation_ft,X_heading_degT"
    ends = (f"{end},X_displaced_threshold_ft".replace("X", side) for side in ("le", "he"))
    header = ",".join(["airport_ident,length_ft,width_ft,closed", *ends])
    row = "KGFK,7351,150,0,18,47.9593,-97.1812,843,180,,36,47.9391,-97.1812,845,360,"
    refusal = office.call("PUT", "/runways?name=x.csv", expect=400, content=b"a,b\n1,2\n")
    assert refusal["detail"].startswith("x.csv: not a runway list")
    assert office.call("PUT", "/runways", content=f"{header}\n{row}\n") == {"directions": 2}
    office.upload({"a.csv": garmin_log()})
    assert office.items("/flights")[0]["approaches"][0]["runway"] == "36"


def test_large_files_are_spooled_in_the_data_folder(embedded, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "no such folder"))
    monkeypatch.setattr("flightsift.formats.archive._SPOOL_BYTES", 100)
    files = {"big.bin": bytes(2 * 1024**2), "card.zip": zipped({"a.csv": garmin_log()})}
    uploads = embedded.upload(files)
    assert uploads["big.bin"]["size"] == 2 * 1024**2
    assert uploads["card.zip/a.csv"]["status"] == "imported"


@pytest.mark.parametrize("failing_reads", [range(n, n + 1) for n in range(0, 12, 2)] + [range(5)])
def test_a_passing_error_of_the_file_store_rejects_nothing(embedded, monkeypatch, failing_reads):
    """Zip readers take any OSError for damage, and that is what a bucket's errors are."""
    embedded.call("POST", "/uploads", files={"files": ("card.zip", zipped({"a.txt": "?"}))})
    reads, read = iter(range(1000)), LocalFileOpener.read

    def flaky(file, *size):
        if next(reads) in failing_reads:
            raise OSError(errno.ECOMM, "We encountered an internal error")
        return read(file, *size)

    monkeypatch.setattr(LocalFileOpener, "read", flaky)
    Runner(embedded.store, HANDLERS).run_next()
    with embedded.store.session() as db:
        assert "the file store cannot be reached" in db.scalars(select(Job.error)).one()
    work(embedded.store)
    member, card = embedded.items("/uploads")
    assert (card["status"], member["size"]) == ("unpacked", 1)

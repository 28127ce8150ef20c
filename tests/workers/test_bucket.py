import io
import os
import subprocess
import sys

import pytest
import s3fs
from botocore.exceptions import ClientError
from moto.server import ThreadedMotoServer
from s3fs.errors import translate_boto_error

from flightsift.server.core.settings import Settings
from flightsift.server.core.storage import Blobs
from flightsift.server.operations.health.survey import storage, survey
from flightsift.server.operations.verification import verify
from harness.deployments import opened
from harness.samples import garmin_log
from harness.support import Office, wait_for, work, zipped
from tests.rasters import plateau

pytestmark = pytest.mark.slow
INTERNAL_ERROR = ClientError({"Error": {"Code": "InternalError", "Message": "Try again"}}, "any")


@pytest.fixture
def bucket(monkeypatch):
    """A bucket on an S3 server of this test's own."""
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    variables = {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_EC2_METADATA_DISABLED": "true",
        "NO_PROXY": "127.0.0.1",
    }
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    s3fs.S3FileSystem.clear_instance_cache()
    s3fs.S3FileSystem().mkdir("flights")
    yield "s3://flights/store"
    s3fs.S3FileSystem().rm("flights", recursive=True)
    server.stop()


def test_terrain_is_read_from_the_bucket(team_settings, bucket):
    with opened(team_settings.model_copy(update={"blob_url": bucket})) as store:
        office = Office(store)
        office.call("POST", "/terrain", content=plateau(305, (0, 0, 1, 1)))

        assert office.client.get("/map/elevations?south=0.5&west=0.5").json() == [[1001]]


def test_a_worker_with_a_folder_of_its_own_needs_only_the_bucket(team_settings, bucket, tmp_path):
    settings = team_settings.model_copy(update={"blob_url": bucket})
    elsewhere = settings.model_copy(update={"data_dir": tmp_path / "another machine"})
    log = garmin_log(["touch_and_go"] * 19 + ["landing"])
    command = [sys.executable, "-m", "flightsift", "worker", "--queue", "jobs"]
    with opened(settings) as store:
        office = Office(store)
        with subprocess.Popen(command, env=os.environ | elsewhere.environment()) as worker:
            try:
                office.call("POST", "/uploads", files={"files": ("a.csv", log)})
                wait_for(lambda: not any(office.call("GET", "/status").values()))
            finally:
                worker.terminate()

        assert office.call("GET", "/overview")[0]["scored"] == 20
        assert "90% of normal peers" in office.page("/flights/1")
        assert office.client.get("/api/v1/uploads/1/original").content == log
        with store.session() as db:
            assert verify(db, store.blobs).problems == []
            survey(db, store.blobs, 0)
            assert storage(db, store.blobs).blobs["originals"] == len(log)
    assert not [*settings.data_dir.iterdir(), *elsewhere.data_dir.iterdir()]


@pytest.mark.parametrize("call", ["head_object", "get_object", "upload_part"])
def test_errors_of_the_bucket_that_pass_reject_no_upload(bucket, tmp_path, monkeypatch, call):
    real, left = s3fs.core._error_wrapper, [translate_boto_error(INTERNAL_ERROR)] * 4

    async def flaky(method, **options):
        if method.__name__ == call and left:
            raise left.pop()
        return await real(method, **options)

    with opened(Settings(data_dir=tmp_path, blob_url=bucket)) as store:
        office, card = Office(store), zipped({"a.csv": garmin_log()})
        office.call("POST", "/uploads", files={"files": ("card.zip", card)})
        with monkeypatch.context() as patch:
            patch.setattr(s3fs.core, "_error_wrapper", flaky)
            work(store)
        assert [each["status"] for each in office.items("/uploads")] == ["imported", "unpacked"]
    assert not left


def test_a_write_that_fails_half_way_leaves_nothing_in_the_bucket(bucket):
    class Failing(io.BytesIO):
        def read(self, size):
            return super().read(size) or 1 / 0

    blobs = Blobs(bucket)

    with pytest.raises(ZeroDivisionError):
        blobs.write("a/b", Failing(b"half"))

    assert list(blobs.walk()) == []

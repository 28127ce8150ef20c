from flightsift.server.core.jobs import doorbell
from flightsift.server.core.settings import Settings


def test_a_message_taken_before_it_is_written_is_passed_over(tmp_path):
    app = doorbell.make_celery(Settings(data_dir=tmp_path))
    (tmp_path / "queue" / "messages" / f"0_{tmp_path.name}.jobs.msg").touch()
    doorbell.ring(app)
    with app.connection_for_read() as connection:
        channel = connection.default_channel
        assert channel.basic_get("jobs", no_ack=True) is None
        assert channel.basic_get("jobs", no_ack=True).headers["task"] == doorbell.TASK


def test_an_empty_exchange_file_stops_no_message(tmp_path):
    (control := tmp_path / "queue" / "control").mkdir(parents=True)
    (control / "jobs.exchange").touch()
    app = doorbell.make_celery(Settings(data_dir=tmp_path))
    with app.connection_for_read() as connection:
        queue = app.amqp.queues["jobs"](connection.default_channel)
        queue.declare()
        doorbell.ring(app)
        assert queue.get(no_ack=True).headers["task"] == doorbell.TASK

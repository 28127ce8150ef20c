"""`flightsift backup`, `restore` and `verify`."""

from dataclasses import asdict
from pathlib import Path

from flightsift.cli.meter import ShownMeter
from flightsift.cli.output import fail, print_json, say, warn
from flightsift.cli.startup import open_existing_store, plain_errors, settings_for
from flightsift.server.core.storage import Store
from flightsift.server.operations import backups, verification
from flightsift.wording import count


def backup(file: Path, data_dir: Path | None) -> None:
    """Write the store into an archive, and fail if the store has lost any files."""
    if file.is_dir() or not file.parent.is_dir():
        fail(f"Cannot write {file}: name a file in a folder that exists.")
    with plain_errors(), ShownMeter() as meter:
        missing = backups.back_up(open_existing_store(data_dir), file, meter)
    say(f"Wrote {file}, {file.stat().st_size / 1e6:,.1f} MB.")
    # A running worker replaces a cohort's evidence, and restoring makes it again.
    if lacking := [key for key in missing if "evidence/" not in key]:
        fail(f"It lacks {count(len(lacking), 'file')} that the store lost. Run flightsift verify.")


def restore(file: Path, data_dir: Path | None) -> None:
    """Fill an empty store from an archive, and verify the store if files were missing."""
    with plain_errors(), ShownMeter() as meter:
        file.open("rb").close()
        missing = backups.restore(Store(settings_for(data_dir)), file, meter)
    say(f"Restored {file}.")
    if missing:
        verify(data_dir, as_json=False)


def verify(data_dir: Path | None, as_json: bool) -> None:
    """Check the store, rebuild what can be derived, and print the problems found."""
    with plain_errors(), ShownMeter() as meter:
        store = open_existing_store(data_dir)
        with store.session() as db:
            report = verification.verify(db, store.blobs, meter)
        if len(report.problems) > len(report.lost):
            from flightsift.cli.importing import work_until_done  # loads the detectors

            warn("Making again what can be derived.")
            work_until_done(store, meter)
    if as_json:
        print_json({key: value for key, value in asdict(report).items() if key != "lost"})
    else:
        for problem in report.problems:
            say(problem)
        held = f"{count(report.uploads, 'upload')} and {count(report.flights, 'flight')}"
        say(f"Checked {held}: {count(len(report.problems), 'problem')}.")
    if report.lost:
        fail("Some of it is lost. Upload those files again, or restore a backup.")

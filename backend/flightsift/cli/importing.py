"""`flightsift import`: load files into the store, doing the work here if no worker does."""

import time
import uuid
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from sqlalchemy import select

from flightsift.cli import world_store
from flightsift.cli.meter import ShownMeter
from flightsift.cli.options import read_options
from flightsift.cli.output import fail, say, warn
from flightsift.cli.startup import open_existing_store, open_store, plain_errors
from flightsift.formats import Answers
from flightsift.formats.mapping import Mapping
from flightsift.formats.sources import files_in
from flightsift.pipeline.files import UploadStatus
from flightsift.progress import SILENT, Meter
from flightsift.server.analysis.results.service import status
from flightsift.server.archive.fleets.service import type_named
from flightsift.server.archive.mappings import service as mappings
from flightsift.server.archive.mappings.schemas import MappingIn
from flightsift.server.archive.uploads import own_files, questions
from flightsift.server.archive.uploads import service as uploads
from flightsift.server.archive.uploads.drop_folder import DropFolder
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.jobs.runner import Runner
from flightsift.server.core.storage import Store
from flightsift.wording import count
from flightsift_workers.handlers import HANDLERS

_POLL_S = 0.2


def _work(runner: Runner) -> None:
    if not (runner.run_next() or runner.sweep()):
        time.sleep(_POLL_S)


def work_until_done(store: Store, meter: Meter = SILENT) -> None:
    """Run queued jobs, alongside any workers, until none is left. Training is not run."""
    runner, examined, waiting = Runner(store, HANDLERS), 0, 0
    while True:
        with store.session() as db:
            in_hand = status(db)
        examined += max(waiting - in_hand.scans, 0)
        waiting = in_hand.scans
        meter.show("Comparing approaches", 0, bool(in_hand.fleets))
        meter.show("Examining flights", examined, examined + waiting)
        if not in_hand.busy:
            return
        _work(runner)


@dataclass
class Importer:
    """Loads files into a store, with what the command's options say about them."""

    store: Store
    runner: Runner
    aircraft_type: str | None
    tail: str | None
    layout: Path | None
    mapping: Mapping | None
    answers: Answers

    def load(self, files: list[Path], only_new: bool = False) -> tuple[int, int]:
        """Store and analyse files as one batch, and print each outcome.

        Return how many files were given, and how many could not be read. With `only_new`, files
        whose content was uploaded before are skipped.
        """
        batch = uuid.uuid4().hex
        with ShownMeter() as meter:
            lost = self._store(meter.each(files, "Storing"), batch, only_new)
            self._read(meter, batch)
            if self._save_layout_and_mapping(batch):
                self._read(meter, batch)
            work_until_done(self.store, meter)
        with self.store.session() as db:
            rows = db.scalars(select(Upload).where(Upload.batch == batch).order_by(Upload.id)).all()
        for row in rows:
            say(f"{row.path}: {row.status.replace('_', ' ')}: {row.message}")
            for each in (question for question in row.asked if question["answer"] is None):
                say(f"{row.path}: {each['text']} Answer it on the Upload page.")
        read = [row for row in rows if row.status != UploadStatus.UNPACKED]
        return lost + len(read), lost + sum(row.status == UploadStatus.REJECTED for row in read)

    def _store(self, files: Iterable[Path], batch: str, only_new: bool) -> int:
        with self.store.session() as db:
            aircraft_type = type_named(db, self.aircraft_type)
        answers = questions.by_key(self.answers) or None
        delivery = uploads.Delivery(batch, None, aircraft_type, self.tail, answers=answers)
        lost, left_out = 0, defaultdict(list)
        for file in files:
            try:
                content = file.open("rb")
            except OSError as error:
                warn(f"{file.name}: {error.strerror or error}")
                lost += 1
                continue
            with content, self.store.session() as db:
                if cause := own_files.refusal(str(file.resolve()), content):
                    left_out[cause].append(file)
                    continue
                row = uploads.keep(self.store.blobs, delivery, file.name, content)
                seen = select(Upload.id).where(Upload.sha256 == row.sha256).limit(1)
                if not (only_new and db.scalar(seen)):
                    uploads.register(db, [row])
                    db.commit()
        for cause, (first, *others) in left_out.items():
            more = f", and {count(len(others), 'more file')}" if others else ""
            warn(f"Left out {first}{more}: {cause}.")
        return lost + sum(map(len, left_out.values()))

    def _read(self, meter: Meter, batch: str) -> None:
        while True:
            with self.store.session() as db:
                counts = uploads.count_by_status(db, batch)
            waiting = counts.pop(UploadStatus.WAITING, 0)
            meter.show("Reading", sum(counts.values()), sum(counts.values()) + waiting)
            if not waiting:
                return
            _work(self.runner)

    def _save_layout_and_mapping(self, batch: str) -> bool:
        """Save --layout and --mapping for the fleet, now that the files' signatures are known."""
        if not (self.aircraft_type and (self.layout or self.mapping)):
            return False
        with self.store.session() as db:
            query = select(Upload).where(Upload.batch == batch, Upload.signature.is_not(None))
            for upload in {each.signature: each for each in db.scalars(query)}.values():
                if self.layout and upload.is_frames:
                    table = self.layout.read_bytes()
                    mappings.save_layout(db, upload, self.aircraft_type, self.layout.name, table)
                if self.mapping:
                    wanted = MappingIn(aircraft_type=self.aircraft_type[:100], mapping=self.mapping)
                    mappings.save_mapping(db, self.store.blobs, upload, wanted)
        return True


def _files_to_take(store: Store, path: Path) -> list[Path]:
    """Return a path's files, except hidden files such as .env and the store's own files."""
    data_dir, blobs = store.settings.data_dir, store.blobs.folder

    def is_own(file: Path) -> bool:
        """Whether a file is one that the store writes."""
        within = {data_dir / "queue", blobs and blobs.resolve()}.intersection(file.parents)
        return bool(within) or (file.parent == data_dir and own_files.is_store_path(file.name))

    def is_hidden(file: Path) -> bool:
        """Whether the name of a file, or of a folder above it in the path, starts with a dot."""
        return any(part.startswith(".") for part in file.relative_to(path).parts)

    return [f for f in files_in(path) if f == path or not (is_hidden(f) or is_own(f.resolve()))]


def import_world(
    data_dir: Path | None, terrain: Path | None, airspace: list[Path], then_work: bool
) -> None:
    """Import terrain and airspace. With `then_work`, examine the flights that they touch."""
    with plain_errors():
        store = open_store(data_dir)
        for file in airspace:
            world_store.import_airspace(store, file)
        if terrain and world_store.import_terrain(store, terrain):
            fail("Some of the terrain cannot be read. Mend or remove those files, and try again.")
        if then_work:
            with ShownMeter() as meter:
                work_until_done(store, meter)


def fetch_lacking_terrain(data_dir: Path | None) -> None:
    """Fetch the tiles that the store's flights lack, and examine those flights again."""
    with plain_errors():
        failed = world_store.fetch_terrain(store := open_existing_store(data_dir))
        with ShownMeter() as meter:
            work_until_done(store, meter)
    if failed:
        fail(f"{count(failed, 'tile')} could not be fetched.")


def import_paths(
    paths: list[Path],
    data_dir: Path | None,
    aircraft_type: str | None,
    tail: str | None,
    layout: Path | None,
    mapping: Path | None,
    answers: Answers,
    watch_after_s: float | None,
) -> None:
    """Import the files under these paths into the store.

    With `watch_after_s`, keep watching the folders, and import each file once it has been unchanged
    for that long.
    """
    if (layout or mapping) and not aircraft_type:
        fail("A layout or a mapping is saved for a fleet: name it with --aircraft-type.")
    if watch_after_s is not None and (file := next((p for p in paths if not p.is_dir()), None)):
        fail(f"--watch follows folders, and {file} is none.")
    with plain_errors():
        store = open_store(data_dir)
        runner, meanings = Runner(store, HANDLERS), read_options(layout, mapping).mapping
        importer = Importer(store, runner, aircraft_type, tail, layout, meanings, answers)
        find = partial(_files_to_take, store)
        if watch_after_s is None:
            given, unread = importer.load([file for path in paths for file in find(path)])
            if given == unread:
                fail("No file could be read.")
            return
        warn("Watching for new files. Ctrl-C stops it.")
        folder = DropFolder(paths, watch_after_s, find)
        with suppress(KeyboardInterrupt):
            while True:
                if ready := folder.complete(time.monotonic()):
                    importer.load(ready, only_new=True)
                time.sleep(min(max(watch_after_s / 5, _POLL_S), 5))

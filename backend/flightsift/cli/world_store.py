"""Put terrain and airspace into the store: `import --terrain --airspace`, and `fetch-terrain`."""

from pathlib import Path

from flightsift.cli.meter import ShownMeter
from flightsift.cli.options import failing_for
from flightsift.cli.output import fail, say, warn
from flightsift.cli.world_files import failing_for_terrain
from flightsift.formats.openair import MAX_BYTES
from flightsift.server.archive.airspace.files import import_file
from flightsift.server.archive.terrain.lookup import lacking_squares
from flightsift.server.archive.terrain.service import import_tile
from flightsift.server.core.audit import service as audit
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.record_imports import FileIn
from flightsift.server.core.storage import Store
from flightsift.wording import count
from flightsift.world.terrain import terrain_files


def import_airspace(store: Store, file: Path) -> None:
    """Store an OpenAir file's areas, and name each bad one."""
    with failing_for(file), file.open("rb") as content:
        data = content.read(MAX_BYTES + 1)
    with store.session() as db:
        audit.expect(db, "", "import", "Imported airspace on the command line")
        done = import_file(db, FileIn(name=file.name), data)
    for line in (*(f"Left out: {each}" for each in done.problems), *done.notes):
        warn(f"{file.name}: {line}")
    say(f"{file.name}: {count(done.kept, 'area')} kept, {done.left_out} left out")


def import_terrain(store: Store, folder: Path) -> int:
    """Store each tile in a folder. Name those that cannot be read, and return their number."""
    with failing_for_terrain():
        files, unread = terrain_files(folder), 0
    with ShownMeter() as meter:
        for file in meter.each(files, "Storing terrain"):
            name = file.name if file == folder else file.relative_to(folder).as_posix()
            with store.session() as db:
                audit.expect(db, "", "import", "Imported terrain on the command line")
                try:
                    import_tile(db, store.blobs, name, file)
                except FlightsiftError as error:
                    warn(str(error))
                    unread += 1
    say(f"{folder}: {count(len(files) - unread, 'terrain file')} kept, {unread} left out")
    return unread


def fetch_terrain(store: Store) -> int:
    """Fetch the tiles that the store's flights lack, and return how many fetches failed."""
    from flightsift.server.archive.terrain import fetching

    if not (source := store.settings.terrain_url):
        fail("No source is set. Put the address of its tiles in FLIGHTSIFT_TERRAIN_URL.")
    with store.session() as db:
        squares, failed, absent = list(lacking_squares(db)), 0, 0
    if not squares:
        say("No flight lacks terrain.")
    with fetching.client() as http:
        for square in squares:
            with store.session() as db:
                audit.expect(db, "", "import", "Fetched terrain on the command line")
                try:
                    found = fetching.fetch_tile(db, store.blobs, http, source, square)
                except FlightsiftError as error:
                    warn(str(error))
                    failed += 1
                    continue
            say(f"{square.name}: {'fetched' if found else 'the source has none'}")
            absent += not found
    if absent:
        say("A source has no tiles of the open sea. If any of those are land, check its address.")
    return failed

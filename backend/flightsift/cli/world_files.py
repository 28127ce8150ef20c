"""Read the files that --terrain and --airspace name."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flightsift.cli.options import failing_for
from flightsift.cli.output import fail, warn
from flightsift.formats.openair import MAX_BYTES, read_openair
from flightsift.formats.records.rows import Records
from flightsift.world import World
from flightsift.world.airspace import Airspace, Area
from flightsift.world.rasters import UnreadableTerrainError
from flightsift.world.terrain import Terrain


@contextmanager
def failing_for_terrain() -> Iterator[None]:
    """End the command with the file's name and the cause, if the block cannot read a tile."""
    try:
        yield
    except UnreadableTerrainError as error:
        fail(str(error))
    except OSError as error:
        fail(f"{error.filename}: {error.strerror or error}")


def read_areas(file: Path) -> Records[Area]:
    """Read an OpenAir file and name each bad area, or end the command if it has no good one."""
    with failing_for(file), file.open("rb") as content:
        records = read_openair(content.read(MAX_BYTES + 1))
    for place, cause in records.problems:
        warn(f"{file.name}: left out {place}: {cause}")
    for note in records.notes:
        warn(f"{file.name}: {note}")
    if not records.items:
        fail(f"{file.name}: none of its areas can be read")
    return records


def read_world(terrain: Path | None, airspace: list[Path]) -> World:
    """Read a folder of terrain and OpenAir files, or end the command if any cannot be read."""
    areas = [area for file in airspace for _, area in read_areas(file).items]
    with failing_for_terrain():
        return World(Terrain.from_folder(terrain) if terrain else Terrain(), Airspace(areas))

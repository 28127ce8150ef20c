"""The terrain and airspace that a flight is examined against."""

from dataclasses import dataclass, field

from flightsift.world.airspace import Airspace
from flightsift.world.terrain import Terrain


@dataclass(frozen=True)
class World:
    """The terrain and airspace that are loaded. `World()` has neither."""

    terrain: Terrain = field(default_factory=Terrain)
    airspace: Airspace = field(default_factory=Airspace)

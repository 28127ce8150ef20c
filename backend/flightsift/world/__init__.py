"""What lies under and around a flight: the terrain and the airspace."""

from flightsift.world.model import World

__all__ = ["World"]

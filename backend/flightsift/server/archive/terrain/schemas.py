"""What the API says of terrain."""

from pydantic import BaseModel, Field

from flightsift.server.core.schemas import Schema


class TileOut(Schema):
    id: int
    name: str
    south: float
    west: float
    north: float
    east: float
    cell_m: float


class LackingOut(BaseModel):
    name: str = Field(description="The SRTM tile of one degree, such as N47E008.")
    flights: int = Field(description="How many of your flights pass through it.")
    partly_covered: bool


class TerrainOut(BaseModel):
    tiles: list[TileOut]
    lacking: list[LackingOut]

"""Keep terrain, airspace, each fleet's choice of areas, and the squares that flights passed"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0033"
down_revision = "0032"

# Examining a flight again finds its squares. One with no outline is from a release whose files
# are read again anyway.
_PLAN = """
INSERT INTO jobs (kind, subject_id, priority, state, waiting_key, attempts, created_at, due_at)
SELECT 'plan', id, 6, 'queued', 'plan:' || id, 0, CURRENT_TIMESTAMP, CURRENT_TIMESTAMP
FROM fleets WHERE id IN (
    SELECT fleet_id FROM aircraft JOIN flights ON aircraft_id = aircraft.id
    WHERE outline IS NOT NULL
)
ON CONFLICT (waiting_key) DO NOTHING
"""


def _columns(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name, kind in types.items()]


def _owner(table: str, column: str, parent: str) -> sa.ForeignKeyConstraint:
    name = f"fk_{table}_{column}"
    return sa.ForeignKeyConstraint([column], [f"{parent}.id"], name=name, ondelete="CASCADE")


def upgrade() -> None:
    box = dict.fromkeys(("south", "west", "north", "east"), sa.Double)
    op.create_table(
        "flight_squares",
        *_columns(flight_id=sa.Integer, south=sa.Integer, west=sa.Integer),
        _owner("flight_squares", "flight_id", "flights"),
        sa.PrimaryKeyConstraint("flight_id", "south", "west", name="pk_flight_squares"),
    )
    op.create_index("ix_flight_squares_south_west", "flight_squares", ["south", "west"])
    op.create_table(
        "terrain_tiles",
        *_columns(id=sa.Integer, name=sa.Text, cell_m=sa.Double, **box),
        *_columns(blob_key=sa.Text, grid=sa.JSON, coarse_key=sa.Text, coarse_grid=sa.JSON),
        sa.PrimaryKeyConstraint("id", name="pk_terrain_tiles"),
        sa.UniqueConstraint("name", name="uq_terrain_tiles_name"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "airspace_files",
        *_columns(id=sa.Integer, name=sa.Text, sha256=sa.Text, areas=sa.Integer),
        *_columns(imported_at=sa.DateTime(timezone=True)),
        sa.PrimaryKeyConstraint("id", name="pk_airspace_files"),
        sa.UniqueConstraint("name", name="uq_airspace_files_name"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "areas",
        *_columns(id=sa.Integer, **dict.fromkeys(("key", "name", "kind"), sa.Text)),
        *_columns(floor=sa.Text, ceiling=sa.Text, watched=sa.Boolean, corners=sa.JSON, **box),
        sa.Column("file_id", sa.Integer),
        sa.Column("owner_id", sa.Integer),
        sa.Column("positions", sa.Text),
        sa.Column("radius_nm", sa.Double),
        _owner("areas", "file_id", "airspace_files"),
        _owner("areas", "owner_id", "fleets"),
        sa.PrimaryKeyConstraint("id", name="pk_areas"),
        sqlite_autoincrement=True,
    )
    for column in ("file_id", "owner_id"):
        op.create_index(f"ix_areas_{column}", "areas", [column])
    op.create_table(
        "area_choices",
        *_columns(fleet_id=sa.Integer, key=sa.Text, watched=sa.Boolean),
        _owner("area_choices", "fleet_id", "fleets"),
        sa.PrimaryKeyConstraint("fleet_id", "key", name="pk_area_choices"),
    )
    op.execute(_PLAN)

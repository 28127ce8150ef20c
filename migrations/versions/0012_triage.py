"""Weigh findings, and keep episodes, each fleet's choices for its queue, and spot checks"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def _columns(kind: Any, *names: str, nullable: bool = False) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=nullable) for name in names]


def _refers(table: str, column: str, to: str, **options: Any) -> sa.ForeignKeyConstraint:
    name = op.f(f"fk_{table}_{column}")
    return sa.ForeignKeyConstraint([column], [f"{to}.id"], name=name, **options)


def _officers_table(table: str, owner: str, own: sa.Column[Any], unique: list[str]) -> None:
    op.create_table(
        table,
        *_columns(sa.Integer(), "id", f"{owner}_id", "user_id"),
        own,
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        _refers(table, f"{owner}_id", f"{owner}s", ondelete="CASCADE"),
        _refers(table, "user_id", "users"),
        sa.PrimaryKeyConstraint("id", name=op.f(f"pk_{table}")),
        sa.UniqueConstraint(*unique, name=op.f(f"uq_{table}_{'_'.join(unique)}")),
        sqlite_autoincrement=True,
    )


def upgrade() -> None:
    op.add_column("findings", sa.Column("weight", sa.Double(), nullable=True))
    op.add_column(
        "findings", sa.Column("quantities", sa.JSON(), nullable=False, server_default="[]")
    )
    for column in ("kind", "rarity"):
        op.add_column("findings", sa.Column(column, sa.Text(), nullable=False, server_default=""))
    op.add_column(
        "fleets", sa.Column("sensitivity", sa.Text(), nullable=False, server_default="usual")
    )
    op.create_table(
        "episodes",
        sa.Column("finding_id", sa.Integer(), autoincrement=False, nullable=False),
        *_columns(sa.Integer(), "flight_id", "fleet_id", "size"),
        *_columns(sa.Text(), "lane", "kind", "headline", "rarity"),
        *_columns(sa.Text(), "item", "pattern", "verdict", nullable=True),
        *_columns(sa.Double(), "weight", "other_weight", "day"),
        *_columns(sa.Boolean(), "urgent", "marked", "awaiting"),
        *_columns(sa.JSON(), "finding_ids"),
        _refers("episodes", "fleet_id", "fleets", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("finding_id", name=op.f("pk_episodes")),
    )
    for columns in (["flight_id"], ["fleet_id", "kind"], ["item", "day"]):
        op.create_index(op.f(f"ix_episodes_{'_'.join(columns)}"), "episodes", columns)
    _officers_table(
        "normal_kinds", "fleet", _columns(sa.Text(), "kind")[0], unique=["fleet_id", "kind"]
    )
    _officers_table(
        "spot_checks", "flight", _columns(sa.Boolean(), "missed")[0], unique=["flight_id"]
    )

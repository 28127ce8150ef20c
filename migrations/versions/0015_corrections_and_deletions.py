"""Keep officers' corrections, and what they deleted for as long as it can be brought back"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def _columns(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def upgrade() -> None:
    for table, column in ("flights", "given"), ("approaches", "given"), ("recordings", "left_out"):
        op.add_column(table, sa.Column(column, sa.JSON(), nullable=True))
    op.create_table(
        "deletions",
        *_columns(sa.Integer(), "id", "subject_id", "user_id"),
        *_columns(sa.Text(), "kind", "label"),
        *_columns(sa.JSON(), "counts", "fleet_ids", "blobs", "undoing"),
        *_columns(sa.Boolean(), "protected", "simulated"),
        *_columns(sa.DateTime(timezone=True), "deleted_at"),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("fk_deletions_user_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_deletions")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "deleted_rows",
        *_columns(sa.Integer(), "id", "deletion_id"),
        *_columns(sa.Text(), "table_name", "rows"),
        sa.ForeignKeyConstraint(
            ["deletion_id"],
            ["deletions.id"],
            name=op.f("fk_deleted_rows_deletion_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_deleted_rows")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_deleted_rows_deletion_id"), "deleted_rows", ["deletion_id"])

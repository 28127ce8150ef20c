"""Keep recent requests, to answer their repeats"""

import sqlalchemy as sa
from alembic import op

revision = "0023"
down_revision = "0022"


def upgrade() -> None:
    op.create_table(
        "recent_requests",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("answer", sa.Text(), nullable=True),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_recent_requests")),
    )
    op.create_index(op.f("ix_recent_requests_received_at"), "recent_requests", ["received_at"])

"""Mark the flights that are no longer found, and read again the files that were stored twice"""

import sqlalchemy as sa
from alembic import op

revision = "0026"
down_revision = "0025"

_WITH_RECORDINGS = "uploads WHERE id IN (SELECT upload_id FROM recordings)"


def upgrade() -> None:
    op.add_column(
        "flights",
        sa.Column("no_longer_found", sa.Boolean(), nullable=False, server_default=sa.false()),
    )
    # A change of mapping could turn a duplicate into a second flight.
    twice = f"SELECT sha256 FROM {_WITH_RECORDINGS} GROUP BY sha256 HAVING count(*) > 1"
    op.execute(f"UPDATE uploads SET reader = NULL WHERE sha256 IN ({twice})")

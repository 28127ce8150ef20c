"""Keep whether the other aircraft of a close pass was on the runway"""

import sqlalchemy as sa
from alembic import op

revision = "0035"
down_revision = "0034"


def upgrade() -> None:
    op.add_column(
        "passes", sa.Column("other_down", sa.Boolean(), nullable=False, server_default=sa.false())
    )

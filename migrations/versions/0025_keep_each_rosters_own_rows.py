"""Keep each roster's own rows, and those that cancel a duty"""

import sqlalchemy as sa
from alembic import op

revision = "0025"
down_revision = "0024"


def upgrade() -> None:
    op.add_column("duties", sa.Column("roster", sa.Integer(), nullable=False, server_default="0"))
    op.add_column(
        "duties", sa.Column("cancelled", sa.Boolean(), nullable=False, server_default=sa.false())
    )

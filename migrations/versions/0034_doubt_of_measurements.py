"""Keep the uncertainty by which a measurement must pass a limit"""

import sqlalchemy as sa
from alembic import op

revision = "0034"
down_revision = "0033"


def upgrade() -> None:
    op.add_column("measurements", sa.Column("doubt", sa.Double(), nullable=True))

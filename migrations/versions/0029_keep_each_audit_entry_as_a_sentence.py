"""Keep each audit entry as a sentence"""

import sqlalchemy as sa
from alembic import op

revision = "0029"
down_revision = "0028"


def upgrade() -> None:
    op.add_column("audit_entries", sa.Column("sentence", sa.Text()))

"""Give the office default addresses, and note which deliveries were urgent"""

import sqlalchemy as sa
from alembic import op

revision = "0028"
down_revision = "0027"


def upgrade() -> None:
    with op.batch_alter_table("targets", table_kwargs={"sqlite_autoincrement": True}) as batch_op:
        batch_op.alter_column("fleet_id", existing_type=sa.Integer(), nullable=True)
    op.add_column(
        "deliveries", sa.Column("urgent", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    op.execute(
        "UPDATE deliveries SET urgent = true "
        "WHERE finding_id IN (SELECT finding_id FROM episodes WHERE urgent)"
    )
    op.execute(
        "UPDATE targets SET last_error = 'the mail server refused the message' "
        "WHERE last_error LIKE '(%' OR last_error LIKE '{%'"
    )

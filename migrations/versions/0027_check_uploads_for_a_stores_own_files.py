"""Have a worker check the uploads for databases, backups and a store's own files"""

from alembic import op

revision = "0027"
down_revision = "0026"


def upgrade() -> None:
    op.execute(
        "INSERT INTO flags (name, value) SELECT 'uploads unchecked', '' "
        "WHERE EXISTS (SELECT 1 FROM uploads) OR EXISTS (SELECT 1 FROM deletions)"
    )

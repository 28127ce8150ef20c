"""Route files by lasting keys, and keep the names that route them now"""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def _keys_table(name: str, column: str, owners: str) -> sa.Table:
    table = op.create_table(
        name,
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column(column, sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            [column], [f"{owners}.id"], name=op.f(f"fk_{name}_{column}"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("key", name=op.f(f"pk_{name}")),
    )
    assert table is not None
    return table


def upgrade() -> None:
    fleet_keys = _keys_table("fleet_keys", "fleet_id", "fleets")
    _keys_table("aircraft_keys", "aircraft_id", "aircraft")
    for table, column in ("aircraft", "registration_routes"), ("mappings", "routes"):
        op.add_column(
            table, sa.Column(column, sa.Boolean(), nullable=False, server_default=sa.true())
        )
    op.add_column("aircraft", sa.Column("left_fleet_id", sa.Integer(), nullable=True))
    query = "SELECT id, key, name, simulated FROM fleets ORDER BY deidentified DESC, id"
    fleets = op.get_bind().execute(sa.text(query)).all()
    taken = {fleet.key for fleet in fleets}
    for fleet in fleets:
        key = f"{'simulated' if fleet.simulated else 'real'}:{fleet.name.casefold()}"
        if key not in taken:
            taken.add(key)
            op.bulk_insert(fleet_keys, [{"key": key, "fleet_id": fleet.id}])

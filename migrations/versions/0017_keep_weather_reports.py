"""Keep weather reports"""

import sqlalchemy as sa
from alembic import op

revision = "0017"
down_revision = "0016"


def upgrade() -> None:
    op.create_table(
        "weather_reports",
        sa.Column("fleet_id", sa.Integer(), nullable=False),
        sa.Column("station", sa.Text(), nullable=False),
        sa.Column("observed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["fleet_id"],
            ["fleets.id"],
            name=op.f("fk_weather_reports_fleet_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "fleet_id", "station", "observed_at", name=op.f("pk_weather_reports")
        ),
    )

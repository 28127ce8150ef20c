"""The figures of an aircraft type by which a stall, an upset or a safe height is judged."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(allow_inf_nan=False, gt=0, le=1e5)]


class Aircraft(BaseModel):
    """The defaults are generic ones for a light aircraft.

    `stall_kt` is for level flight with the flaps up. Without it, it is worked out from the speeds
    at which each flight lifts off and lands. `stall_vane_deg` is what the angle of attack reads at
    the stall. Stalls and slow flight are practised at or above `safe_height_ft`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    stall_kt: Positive | None = None
    stall_vane_deg: Positive = 22
    safe_height_ft: Positive = 1500
    upset_bank_deg: Positive = 80
    upset_nose_up_deg: Positive = 45
    upset_nose_down_deg: Positive = 45

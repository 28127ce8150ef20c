"""The figures of an aircraft type by which a stall, an upset or a safe height is judged."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(allow_inf_nan=False, gt=0, le=1e5)]


class Aircraft(BaseModel):
    """An aircraft type's stall, upset and safe-height figures, by default a light aircraft's.

    `stall_kt` is for level flight with the flaps up. If not given, the stall speed is estimated
    from each flight's lift-off and landing speeds. `stall_vane_deg` is what the angle of attack
    reads at the stall. Stalls and slow flight are practised at or above `safe_height_ft`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    stall_kt: Positive | None = None
    stall_vane_deg: Positive = 22
    safe_height_ft: Positive = 1500
    upset_bank_deg: Positive = 80
    upset_nose_up_deg: Positive = 45
    upset_nose_down_deg: Positive = 45

"""The planner's settings. Gains are counted in stops: one is the tour's median positive score."""

from collections.abc import Mapping
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct, field

from ..models.errors import InputError
from ..models.region.forecast.settings import ForecastSettings, NotNegative, Positive, Share

Count = Annotated[int, Meta(ge=0, le=10**8)]


class PlannerSettings(Struct, kw_only=True, frozen=True, forbid_unknown_fields=True):
    # The search.
    method: str = "ts"
    seed: int = 0
    iterations: Count = 300  # of a re-plan, for each day of the tour; other methods scale it
    first_plan_iterations: Count = 1500
    effort: Share = 1  # the most that a re-plan gets of a whole search; 0 is a worker at its limit
    search_seconds: Positive = 2  # a guard; plans repeat exactly as long as it is not reached

    # The objective.
    travel_weight: NotNegative = 0.0005  # stops a minute, where the tour gives none
    discount_per_hour: Share = 0.003  # so that spare time falls at the end of the day
    late_risk: Share = 0.8  # of a stop's worth, the share lost by ending a day on it, where queues are live
    late_minutes: Positive = 45  # the time to spare in which that risk falls to 1/e
    min_on_time: Annotated[float, Meta(ge=0, le=0.99)] = 0.25

    # When to publish.
    min_gain: NotNegative = 0.08
    turn_gain: NotNegative = 0.3  # the further gain that changing the stop someone is walking to takes
    entrance_gain: NotNegative = 0.14  # the same, once they stand at its entrance and see the queue
    loyalty: NotNegative = 0.6  # where queues are live, the share by which a planned stop is worth more
    comeback_minutes: NotNegative = 45  # and the time to spare that it takes for a dropped one to come back
    retime_minutes: NotNegative = 5  # how far the next stop's start has to move
    retime_minutes_per_hour: NotNegative = 10  # the further allowance of later stops
    review_minutes: Positive = 10  # how often a running tour is looked at when nothing happens

    forecast: ForecastSettings = field(default_factory=ForecastSettings)

    @staticmethod
    def from_environment(environment: Mapping[str, str], **given: Any) -> "PlannerSettings":
        """Reads `RETOUR_MIN_GAIN` and so on, the forecast's too. A given value other than None wins."""
        forecast = ForecastSettings(**_read(ForecastSettings, environment))
        chosen = {name: value for name, value in given.items() if value is not None}
        values: dict[str, Any] = {"forecast": forecast, **_read(PlannerSettings, environment), **chosen}
        return PlannerSettings(**values)


def _read(kind: type[Struct], environment: Mapping[str, str]) -> dict[str, Any]:
    values = {}
    for setting in msgspec.structs.fields(kind):
        name = f"RETOUR_{setting.name.upper()}"
        if text := environment.get(name, "").strip():
            try:
                values[setting.name] = msgspec.convert(text, setting.type, strict=False)
            except msgspec.ValidationError as fault:
                raise InputError(f"{name}={text[:60]!r}: {fault}") from None
    return values

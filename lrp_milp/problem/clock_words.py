"""Times in words: by the clock where the instance is, and else as plain numbers."""

import math

from .instance import Instance

DAY = 1440  # minutes


def is_by_clock(instance: Instance) -> bool:
    """Known from tables. Otherwise taken to be so if depots on the globe open at a minute of the day."""
    return instance._reading.by_clock or (
        instance.distance.metric == "haversine"
        and all(depot.window and 60 <= depot.window[0] <= DAY for depot in instance.depots)
    )


def clock_time(minutes: float) -> str:
    """Hours go on past midnight, as on a timetable: 25:30."""
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))


def time_words(instance: Instance, time: float) -> str:
    return clock_time(time) if is_by_clock(instance) else f"{time:.13g}"


def duration_words(instance: Instance, duration: float) -> str:
    if not is_by_clock(instance):
        return f"{duration:.10g}"
    hours, minutes = divmod(round(duration), 60)
    return " ".join([f"{hours} h"] * (hours > 0) + [f"{minutes} min"] * (minutes > 0 or hours == 0))


def window_words(instance: Instance, window: tuple[float, float]) -> str:
    opens, closes = window
    if math.isinf(closes):
        return f"from {time_words(instance, opens)}"
    return f"{time_words(instance, opens)} to {time_words(instance, closes)}"

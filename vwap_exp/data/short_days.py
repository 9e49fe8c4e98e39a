"""Which days are not full trading days.

A day is judged alone, so no other day can change the verdict, and by when it traded, not how much.
"""

import numpy as np
from numpy.typing import NDArray

# Shares of the day's bars.
_ABSENT_EDGE = 0.05
_ABSENT_MIDDLE = 0.25
_IDLE_EDGE = 1 / 3  # rows with no volume may be a halt or a price limit, which an order must face

_THIN_SILENCE = 8  # mean gaps; trades at random times leave such a silence once in e⁸ days
_AFTER_HOURS_SHARE = 0.03  # of the day's volume, in its last third
_LATE_PRINTS = 0.25  # of the bars of the last third


def why_short(
    present: NDArray[np.bool_], volume: NDArray[np.float64], *, extended: bool, to_come: int
) -> str | None:
    """The reason to leave a day out, or None for a full day.

    The arrays are [bars]. `extended` says that the day also traded outside these bars, and
    `to_come` counts the bars that end after the file does.
    """
    bars = len(present)
    if not volume.any():
        return "no volume in the hours"
    if volume.all() and not extended and not to_come:
        return None
    late, pause, early = _silences(present)
    if to_come > 3 * pause:
        return "unfinished"
    for marks, share in ((present, _ABSENT_EDGE), (volume > 0, _IDLE_EDGE)):
        late, longest, early = _silences(marks)
        allowed = max(1, share * bars, 3 * longest)
        if marks.sum() < (bars - late - early) / 2:
            allowed = max(allowed, _THIN_SILENCE * bars / marks.sum())
        if late > allowed:
            return "opened late"
        if early > allowed:
            return "closed early"
    if bars >= 6 and _is_half_day(present, volume, extended):
        return "closed early"
    if pause > max(1, _ABSENT_MIDDLE * bars) and present.sum() > 0.8 * (bars - pause):
        return "a long gap"
    return None


def _why_closed(is_open: NDArray[np.bool_]) -> str | None:
    """The reason that a named exchange's own calendar gives. `is_open` is [bars]."""
    if is_open.all():
        return None
    return "a holiday" if not is_open.any() else "opened late" if is_open[-1] else "closed early"


def _is_half_day(present: NDArray[np.bool_], volume: NDArray[np.float64], extended: bool) -> bool:
    """After a half day's close, late prints and extended trading run on through the usual hours."""
    morning, evening = volume[: len(volume) // 2], volume[-(len(volume) // 3) :]
    if present[: len(morning)].mean() <= 0.8:
        return False
    if (morning > 0).mean() > 0.8 and (evening > 0).sum() <= _LATE_PRINTS * len(evening):
        return True
    if not extended:  # A price held at its limit leaves a trickle too, which an order must face.
        return False
    trickle = (
        0 < np.quantile(evening, 0.5, method="lower") < _AFTER_HOURS_SHARE * np.median(morning)
    )
    return bool(trickle or evening.sum() < _AFTER_HOURS_SHARE * volume.sum())


def _silences(marks: NDArray[np.bool_]) -> tuple[int, int, int]:
    """The unmarked bars before the first mark, in the longest gap, and after the last mark."""
    at = np.flatnonzero(marks)
    return int(at[0]), int(np.diff(at).max(initial=1)) - 1, len(marks) - 1 - int(at[-1])

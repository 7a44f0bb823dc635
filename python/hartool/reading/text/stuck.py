"""Finding the rows in which a sensor that has died repeats one value."""

import numpy as np
from numpy.typing import NDArray

from hartool.reading.text.sheet import Sheet
from hartool.reading.text.units import LEAST_GRAVITY_G, SHAKEN_G, Floats

# An accelerometer that reads no gravity, and no noise either, is not working.
WEIGHTLESS_ROWS = 50
# Any other value can repeat for a while, if the sensor lies still and few digits are printed.
FROZEN_ROWS = 500


def stuck_rows(sheet: Sheet, group: str) -> NDArray[np.bool_]:
    """Mark the rows of the runs in which a sensor's three axes seem stuck."""
    axes, device = sheet.axes(group), group.removesuffix(sheet.groups[group])
    is_acc = sheet.groups[group] == "acc"
    other = device + ("gyro" if is_acc else "acc")
    stuck = np.zeros(len(axes), bool)
    for run in _repeats(axes) if axes.shape[1] == 3 else ():
        if is_acc and np.linalg.norm(axes[run.start]) < LEAST_GRAVITY_G:
            stuck[run] = True
        elif run.stop - run.start >= FROZEN_ROWS and other in sheet.groups:
            beside = np.nan_to_num(sheet.axes(other)[run])
            if is_acc:
                # A sensor that never changed at all is more likely made up than stuck.
                stuck[run] = run.stop - run.start < len(axes) and (beside == beside[0]).all()
            else:
                stuck[run] = np.linalg.norm(beside.std(axis=0)) > SHAKEN_G
    return stuck


def _repeats(axes: Floats) -> list[slice]:
    same = np.r_[False, (axes[1:] == axes[:-1]).all(axis=1), False]
    firsts, lasts = np.flatnonzero(same[1:] != same[:-1]).reshape(-1, 2).T
    long = lasts + 1 - firsts >= WEIGHTLESS_ROWS
    return list(map(slice, firsts[long].tolist(), (lasts[long] + 1).tolist()))

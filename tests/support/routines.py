"""Made-up wearers whose activities are hard to tell apart in any one window."""

import numpy as np
import pandas as pd

RATE_HZ = 10
# One decision a second, from that second alone.
WINDOWS = {"features": "mean", "window_s": 1, "hop_s": 1}


def wearer(subject, order, levels, bout_s=30, noise=0.6):
    """Do the activities in that order. Each is a level, with new noise every second."""
    labels = np.repeat([*order], bout_s)
    seconds = np.random.default_rng(subject).normal([levels[label] for label in labels], noise)
    x = seconds.repeat(RATE_HZ)
    columns = {"time": np.arange(len(x)) / RATE_HZ, "acc_x": x, "label": labels.repeat(RATE_HZ)}
    return pd.DataFrame({**columns, "subject": subject})


def in_any_order(subjects, classes="abc"):
    levels = {label: place for place, label in enumerate(classes)}
    orders = {s: np.random.default_rng(s).permutation([*classes] * 4) for s in subjects}
    return pd.concat([wearer(subject, order, levels) for subject, order in orders.items()])


def by_a_script(subjects):
    """b and d look the same, and only what came before tells them apart."""
    levels = {"a": 0, "b": 3, "c": 6, "d": 3}
    return pd.concat([wearer(s, "abcd" * 5, levels, bout_s=12, noise=0.3) for s in subjects])

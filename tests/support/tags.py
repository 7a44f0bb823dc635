"""Made-up observations of an RFID tag, in the plain CSV's form."""

import numpy as np
import pandas as pd

# Frontal and vertical acceleration, and the odds of antennas 1, 2 and 4.
POSTURES = {
    "bed": (0.3, 0.95, [0.8, 0.1, 0.1]),
    "lying": (1.0, 0.05, [0.3, 0.1, 0.6]),
    "chair": (0.4, 0.9, [0.15, 0.8, 0.05]),
}


def tag_recording(seed, rows=240):
    random = np.random.default_rng(seed)
    labels = np.resize(np.repeat(random.permutation(list(POSTURES)), 20), rows)
    frontal, vertical, odds = zip(*(POSTURES[label] for label in labels), strict=True)
    return pd.DataFrame(
        {
            "time": np.cumsum(
                random.choice([0, 0.025, 0.25, 0.75, 5], rows, p=[0.1, 0.3, 0.3, 0.28, 0.02])
            ),
            "label": labels,
            "acc_x": random.normal(frontal, 0.15),
            "acc_y": random.normal(vertical, 0.15),
            "acc_z": random.normal(0, 0.1, rows),
            "antenna": [random.choice([1, 2, 4], p=p) for p in odds],
            "rssi": random.integers(-140, -100, rows) / 2,
            "sex": "MF"[seed % 2],
        }
    ).round(4)

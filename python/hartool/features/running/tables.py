"""From a list of running features to the tables that tell the kernels what to keep."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from hartool.features.running.names import KINDS, PARTS, RunningFeature, axes_of, vectors_in
from hartool.fixed.arithmetic import Array


class Tables:
    """The signals of which each thing is kept, in the kernels' order. htk_running.h explains it."""

    def __init__(self, features: Sequence[RunningFeature], channels: Sequence[str]) -> None:
        def keeping(*things: str) -> list[str]:
            users = (f for f in features if set(things) & set(KINDS[f.kind].keeps))
            return list(dict.fromkeys(signal for feature in users for signal in feature.signals))

        self.features, self.channels = features, channels
        signals = dict.fromkeys(signal for feature in features for signal in feature.signals)
        self.derived = [signal for signal in signals if signal not in channels]
        self.vectors = list(dict.fromkeys(signal.rpartition(".")[0] for signal in self.derived))
        self.gravity_of = vectors_in(channels)
        self.devices = list(dict.fromkeys(self.gravity_of[vector] for vector in self.vectors))
        gravity_axes = [axis for device in self.devices for axis in axes_of(device)]
        self.filtered = list(dict.fromkeys([*gravity_axes, *keeping("body sum", "body signs")]))
        self.plain, self.sized = keeping("sum"), keeping("body sum")
        self.earlier = list(dict.fromkeys(self._sum_row(f) for f in features if f.is_earlier))
        self.bounded = keeping("extremes")
        self.body_signs, self.stepped = keeping("body signs"), keeping("step signs")

        # A step is measured from the value that the highest octave remembers.
        depths = Counter(self.stepped)
        for kind, (signal, *_), octave in features:
            if kind == "band":
                depths[signal] = max(depths[signal], octave + 1)
        self.banded = [signal for signal, _ in depths.most_common()]
        self.band_counts = [
            sum(depth > octave for depth in depths.values())
            for octave in range(max(depths.values(), default=0))
        ]
        self.longest_lag = max(
            (f.amount for f in features if "body signs" in KINDS[f.kind].keeps), default=0
        )

    @cached_property
    def values(self) -> list[object]:
        """Name each of a sample's values, the derived ones included."""
        return [
            *self.channels,
            *(f"{vector}.{part}" for vector in self.vectors for part in PARTS),
            *(("body", signal) for signal in self.filtered),
            *(("step", signal) for signal in self.stepped),
        ]

    @property
    def sum_count(self) -> int:
        return len(self.plain) + len(self.sized) + sum(self.band_counts) + len(self.earlier)

    @property
    def sign_count(self) -> int:
        return len(self.body_signs) + len(self.stepped)

    @property
    def functions(self) -> list[str]:
        return list(dict.fromkeys(KINDS[feature.kind].function for feature in self.features))

    def for_running(self) -> dict[str, Array | int | None]:
        """Give the fields of htk_running_config that say what is kept."""

        def places(names: Sequence[object], among: Sequence[object] = self.values) -> list[int]:
            return [among.index(name) for name in names]

        def of(what: str, signals: list[str]) -> list[object]:
            return [(what, signal) for signal in signals]

        vectors = [
            [
                *places(axes_of(vector)),
                self.devices.index(self.gravity_of[vector]),
                f"{vector}.across" in self.derived,
            ]
            for vector in self.vectors
        ]
        lists = {
            "filtered": places(self.filtered),
            "summed": places([*self.plain, *of("body", self.sized)]),
            "bounded": places(self.bounded),
            "banded": places(self.banded),
            "signs": places([*of("body", self.body_signs), *of("step", self.stepped)]),
            "band_counts": self.band_counts,
            "earlier": self.earlier,
            "stepped": places(self.stepped, self.banded),
            "gravities": places([a for d in self.devices for a in axes_of(d)], self.filtered),
            "vectors": [field for vector in vectors for field in vector],
        }
        return {
            **{name: np.array(own, np.uint8) if own else None for name, own in lists.items()},
            "band_sums": sum(self.band_counts),
            "channels": len(self.channels),
            "devices": len(self.devices),
            "vector_count": len(self.vectors),
            "filtered_count": len(self.filtered),
            "plain_count": len(self.plain),
            "summed_count": len(self.plain) + len(self.sized),
            "earlier_count": len(self.earlier),
            "bounded_count": len(self.bounded),
            "octaves": len(self.band_counts),
            "stepped_count": len(self.stepped),
            "sign_count": self.sign_count,
        }

    def for_summary(self) -> Array:
        """Give the table of htk_summary_config."""
        entries = []
        for feature in self.features:
            row, other = self._rows(feature)
            function = self.functions.index(KINDS[feature.kind].function)
            entries.append((function | row << 4, other | feature.amount << 8))
        return np.array(entries, np.uint16)

    def _sum_row(self, feature: RunningFeature) -> int:
        (signal,) = feature.signals
        if KINDS[feature.kind].keeps[0] == "sum":
            return self.plain.index(signal)
        return len(self.plain) + self.sized.index(signal)

    def _rows(self, feature: RunningFeature) -> tuple[int, int]:
        signal, kept = feature.signals[0], KINDS[feature.kind].keeps
        if feature.is_earlier:
            first = self.sum_count - len(self.earlier)
            return first + self.earlier.index(self._sum_row(feature)), 0
        match kept[0]:
            case "sum" | "body sum":
                return self._sum_row(feature), self.bounded.index(signal) if kept[1:] else 0
            case "bands":
                first = len(self.plain) + len(self.sized) + sum(self.band_counts[: feature.amount])
                return first + self.banded.index(signal), 0
            case "step signs":
                return len(self.body_signs) + self.stepped.index(signal), 0
        return self.body_signs.index(signal), self.body_signs.index(feature.signals[-1])

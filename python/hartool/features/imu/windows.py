"""The streaming front end: smoothing, gravity and body, windows, and a list of features."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hartool import limits
from hartool.features.imu import fft, reference
from hartool.features.imu.plan import Plan, make_plan
from hartool.features.sampled import Sampled
from hartool.fixed.arithmetic import Array, require, saturate
from hartool.fixed.native import Config, Functions, ffi, lib, pointer
from hartool.fixed.stage import Buffer, Code

REFERENCE_BATCH = 256


@dataclass(frozen=True, eq=False)
class Windows(Sampled, kind="windows"):
    channels: tuple[str, ...]
    steps_per_unit: tuple[float, ...]
    rate_hz: float
    window: int  # samples
    hop: int
    median: bool
    gravity_gain: int
    gravity_shift: int
    features: tuple[str, ...]

    preset = "imu"

    def __post_init__(self) -> None:
        self.check_sizes()
        require(
            1 <= self.gravity_shift <= 14
            and 1 <= self.gravity_gain <= min(255, 2 ** (self.gravity_shift - 1))
            and self.plan,
            "front end",
        )
        signals = max(len(self.plan.signals), self.inputs + 2 * len(self.plan.filtered))
        limits.check_size("the signals", signals, limits.MAX_SIGNALS, "pick with --channels")

    @cached_property
    def plan(self) -> Plan:
        return make_plan(self.features, self.channels)

    @property
    def outputs(self) -> int:
        return len(self.features)

    def reference(self, samples: Array) -> Array:
        out = np.zeros((len(self.first_samples(len(samples))), self.outputs), np.int64)
        if not len(out):
            return out
        whole = samples.astype(np.int64)
        whole = reference.median_of_three(whole) if self.median else whole
        values = list(whole.T)
        for channel in self.plan.filtered:
            gravity = reference.gravity(values[channel], self.gravity_gain, self.gravity_shift)
            values += [gravity, saturate(values[channel] - gravity)]
        windows = [
            sliding_window_view(values[source], self.window)[:: self.hop]
            for source in self.plan.sources(self.inputs)
        ]
        for start in range(0, len(out), REFERENCE_BATCH):
            batch = slice(start, start + REFERENCE_BATCH)
            signals = [reference.Signal(rows[batch]) for rows in windows]
            for column, (kind, rows) in enumerate(self.plan.features):
                out[batch, column] = reference.KINDS[kind].reference(*(signals[r] for r in rows))
        return out

    def streamer(self) -> Callable[[Array], Array]:
        state = ffi.new("host_stream_state *")
        rows = np.empty(len(self.plan.signals) * self.window, np.int16)

        def push(samples: Array) -> Array:
            samples = np.ascontiguousarray(samples).reshape(len(samples), self.inputs)
            configs = (config.bind() if config else ffi.NULL for config in self._configs.values())
            out = self.room_for(samples)
            given = (pointer(samples), *samples.shape, pointer(out))
            return out[: lib.host_stream_features(state, pointer(rows), *configs, *given)]

        return push

    def code(self, name: str, source: str, target: str) -> Code:
        configs = self._configs
        filtered = len(self.plan.filtered)
        kept = [
            Buffer("int16_t", "rows", len(self.plan.signals) * self.window),
            Buffer("int16_t", "fill"),
        ]
        statements = [
            f"int16_t values[{self.inputs + 2 * filtered}];",
            "HTK_UNROLLED",
            f"for (size_t i = 0; i < {self.inputs}; i++) {{",
            f"    values[i] = {source}[i];",
            "}",
        ]
        if self.median:
            kept.append(Buffer("int16_t", "history", 2 * self.inputs))
            statements.append(f"htk_median(state->history, &{name}_median, values, !state->begun);")
        if filtered:
            kept.insert(0, Buffer("int32_t", "levels", filtered))
            statements.append(
                f"htk_gravity(state->levels, &{name}_gravity, values, !state->begun);"
            )
        if self.median or filtered:
            kept.append(Buffer("bool", "begun"))
            statements.append("state->begun = true;")
        statements += [
            f"if (!htk_window_push(&state->fill, state->rows, &{name}_window, values)) {{",
            "    return false;",
            "}",
            f"htk_features(&{name}_features, state->rows, scratch->centred, scratch->work,",
            f"             {target});",
        ]
        work = max(self.window, fft.size_for(self.window) if self.plan.spectral else 0)
        return Code(
            {f"{name}_{part}": config for part, config in configs.items() if config},
            statements,
            kept,
            [Buffer("int16_t", "work", work), Buffer("int16_t", "centred", self.window)],
        )

    @cached_property
    def _configs(self) -> dict[str, Config | None]:
        plan, kinds = self.plan, self.plan.kinds
        size = fft.size_for(self.window)
        table = [[kinds.index(kind), *rows, 0, 0][:4] for kind, rows in plan.features]
        median = Config("htk_median_config", {"channels": self.inputs})
        gravity = Config(
            "htk_gravity_config",
            {
                "channels": np.array(plan.filtered, np.uint8),
                "count": len(plan.filtered),
                "first_output": self.inputs,
                "gain": self.gravity_gain,
                "shift": self.gravity_shift,
            },
        )
        window = Config(
            "htk_window_config",
            {
                "sources": np.array(plan.sources(self.inputs), np.uint8),
                "length": self.window,
                "hop": self.hop,
                "signals": len(plan.signals),
            },
        )
        features = Config(
            "htk_features_config",
            {
                "kinds": Functions("htk_feature", tuple(f"htk_{kind}" for kind in kinds)),
                "table": np.array(table, np.uint8),
                "turns": fft.kernel_turns(size) if plan.spectral else None,
                "count": self.outputs,
                "length": self.window,
                "fft_size": size,
            },
        )
        return {
            "median": median if self.median else None,
            "gravity": gravity if plan.filtered else None,
            "window": window,
            "features": features,
        }

"""The running front end as a stage of a model."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hartool import limits
from hartool.features.running import reference
from hartool.features.running.names import RunningFeature, parse
from hartool.features.running.tables import Tables
from hartool.features.sampled import Sampled
from hartool.fixed.arithmetic import Array, require
from hartool.fixed.native import Config, Functions, c_type, ffi, lib, pointer
from hartool.fixed.stage import Buffer, Code

FEWEST_BLOCKS, MOST_BLOCKS = 2, 48


@dataclass(frozen=True, eq=False)
class Running(Sampled, kind="running"):
    channels: tuple[str, ...]
    steps_per_unit: tuple[float, ...]
    rate_hz: float
    window: int  # in samples, as are the hop and the block that divides them both
    hop: int
    block: int
    smoothing: int  # the low-pass moves by 2^-smoothing of the distance to each sample
    steering: int  # gravity's direction is found every 2^steering samples
    features: tuple[str, ...]

    preset = "running"

    def __post_init__(self) -> None:
        self.check_sizes()
        require(
            self.block > 0
            and not (self.window % self.block or self.hop % self.block)
            and FEWEST_BLOCKS <= self.window // self.block <= MOST_BLOCKS
            and 0 <= self.smoothing <= 14
            and 0 <= self.steering <= 8,
            "front end",
        )
        remedy = "pick with --channels"
        limits.check_size("the signals", len(self.tables.values), limits.MAX_SIGNALS, remedy)
        kept = max(len(self.tables.plain) + len(self.tables.sized), self.tables.sign_count, 1)
        limits.check_size("the signals", kept, limits.MAX_SIGNALS, remedy)

    @cached_property
    def plan(self) -> list[RunningFeature]:
        return [parse(name, self.channels, self.rate_hz) for name in self.features]

    @cached_property
    def tables(self) -> Tables:
        return Tables(self.plan, self.channels)

    @property
    def outputs(self) -> int:
        return len(self.features)

    @property
    def blocks(self) -> int:
        return self.window // self.block

    @property
    def sign_words(self) -> int:
        return math.ceil((31 + self.window + self.tables.longest_lag) / 32)

    def reference(self, samples: Array) -> Array:
        if len(samples) < self.window:
            return np.zeros((0, self.outputs), np.int64)
        sizes = (self.block, self.blocks, self.hop // self.block, self.smoothing, self.steering)
        return reference.features(samples, self.channels, self.plan, reference.Timing(*sizes))

    def streamer(self) -> Callable[[Array], Array]:
        arrays: dict[str, Array] = {
            name: np.zeros(size, kind) for name, (kind, size) in self._memory.items()
        }

        def push(samples: Array) -> Array:
            samples = np.ascontiguousarray(samples).reshape(len(samples), self.inputs)
            pointers = {name: pointer(array) for name, array in arrays.items()}
            memory, out = ffi.new("htk_running_memory *", pointers), self.room_for(samples)
            configs = (config.bind() for config in self._configs)
            given = (pointer(samples), len(samples), pointer(out))
            return out[: lib.host_running_features(memory, *configs, *given)]

        return push

    def code(self, name: str, source: str, target: str) -> Code:
        kept = [
            Buffer(c_type(kind), own, size) for own, (kind, size) in self._memory.items() if size
        ]
        at = {own: f"state->{own}" if size else "NULL" for own, (_, size) in self._memory.items()}
        averages = max(self.tables.band_counts[1:], default=1)
        statements = [
            f"const htk_running_memory memory = {{{', '.join(at.values())}}};",
            f"int16_t values[{len(self.tables.values)}], averages[{averages}];",
            "HTK_UNROLLED",
            f"for (size_t i = 0; i < {self.inputs}; i++) {{",
            f"    values[i] = {source}[i];",
            "}",
            f"if (!htk_running(&memory, &{name}, values, averages)) {{",
            "    return false;",
            "}",
            "htk_summary summary;",
            *(f"summary.{own} = {at[own]};" for own in ("sums", "signs", "extremes")),
            f"htk_summarise(&summary, &{name}_summary, state->progress[HTK_RUNNING_TICK],",
            f"              {target});",
        ]
        running, summary = self._configs
        # The widest come first, so that the state needs no padding.
        kept.sort(key=lambda buffer: -ffi.sizeof(buffer.c_type))
        return Code({name: running, f"{name}_summary": summary}, statements, kept)

    @cached_property
    def _memory(self) -> dict[str, tuple[type, int]]:
        """The type and size of each array of htk_running_memory, in its order."""
        tables = self.tables
        return {
            "progress": (np.int16, lib.HTK_RUNNING_COUNTERS),
            "levels": (np.int32, len(tables.filtered)),
            "sums": (np.int32, tables.sum_count * self.blocks),
            "signs": (np.uint32, tables.sign_count and tables.sign_count * self.sign_words + 1),
            "extremes": (np.int16, 2 * len(tables.bounded) * self.blocks),
            "previous": (np.int16, sum(tables.band_counts)),
            "directions": (np.int16, 3 * len(tables.devices)),
        }

    @cached_property
    def _configs(self) -> tuple[Config, Config]:
        sizes = {"block": self.block, "blocks": self.blocks, "sign_words": self.sign_words}
        timing = {
            "hop": self.hop // self.block,
            "smoothing": self.smoothing,
            "steering": 2**self.steering - 1,
        }
        summary = Config(
            "htk_summary_config",
            {
                "kinds": Functions("htk_summary_kind", tuple(self.tables.functions)),
                "table": self.tables.for_summary(),
                "count": self.outputs,
                **sizes,
            },
        )
        return Config(
            "htk_running_config", {**self.tables.for_running(), **sizes, **timing}
        ), summary

"""What the exporter, the verifier and the profiler know about any stage of a model."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from hartool.fixed.arithmetic import Array
from hartool.fixed.native import Config, c_type, ffi, lib
from hartool.plain import Storable


class Buffer(NamedTuple):
    c_type: str
    name: str
    size: int | None = None  # None for a single value


@dataclass(frozen=True)
class Code:
    """A stage in C: constant tables, memory, and statements that call the kernels."""

    configs: dict[str, Config]  # by C name
    statements: list[str]
    kept: list[Buffer] = field(default_factory=list)  # in `state`, zeroed by init
    scratch: list[Buffer] = field(default_factory=list)  # in `scratch`, for one decision
    flush: list[str] = field(default_factory=list)  # give a delayed decision, or `return false`


class Layer(Storable, ABC):
    """A stage that maps each row of integers to another."""

    input_type: ClassVar[type] = np.int16
    remembers: ClassVar[bool] = False  # if so, it takes a stream's rows all at once
    output_type: ClassVar[type] = np.int16
    in_place: ClassVar[bool] = False

    @property
    @abstractmethod
    def inputs(self) -> int: ...

    @property
    def outputs(self) -> int:
        return self.inputs

    @property
    def room(self) -> int:
        """How many values the kernel writes. The outputs come first."""
        return self.outputs

    @property
    def delay(self) -> int:
        """How many more rows the device takes before it gives a row's output."""
        return 0

    @property
    def function(self) -> str:
        return f"htk_{self.kind}"

    @abstractmethod
    def config(self) -> Config: ...

    @abstractmethod
    def bound(self, limits: Array) -> Array:
        """The largest size of each output, given that of each input. Refuses an overflow."""

    @abstractmethod
    def reference(self, rows: Array) -> Array:
        """What the kernel must give, from int64 rows, without calling C."""

    def kernel(self, rows: Array) -> Array:
        out: Array = np.empty((len(rows), self.room), self.output_type)
        return run_rows(self.function, self.config(), self.checked(rows), out)[:, : self.outputs]

    def checked(self, rows: Array) -> Array:
        """The rows as C takes them."""
        if rows.shape[1:] != (self.inputs,):
            raise ValueError(f"{self.kind} takes {self.inputs} values a row, not {rows.shape[1:]}")
        return np.ascontiguousarray(rows.astype(self.input_type, casting="safe", copy=False))

    def code(self, name: str, source: str, target: str) -> Code:
        return Code({name: self.config()}, [f"{self.function}(&{name}, {source}, {target});"])

    def buffer(self, name: str) -> Buffer:
        return Buffer(c_type(self.output_type), name, self.room)


def run_rows(function: str, config: Config, rows: Array, out: Array) -> Array:
    """Fill `out` by calling a kernel on each of the contiguous `rows`."""
    getattr(lib, f"{function}_rows")(
        config.bind(),
        ffi.from_buffer(rows),
        rows.shape[1] * rows.itemsize,
        ffi.from_buffer(out),
        out.shape[1] * out.itemsize,
        len(rows),
    )
    return out

"""A kernel's configuration, stated once for the host library and for generated C."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from hartool._native import ffi, lib
from hartool.fixed.arithmetic import Array

__all__ = ["Config", "Functions", "c_type", "ffi", "lib", "pointer"]


@dataclass(frozen=True)
class Functions:
    """A table of kernel functions."""

    c_type: str
    names: tuple[str, ...]


Value: TypeAlias = int | Array | Functions | None


def c_type(dtype: Any) -> str:
    name = np.dtype(dtype).name
    return {"float32": "float", "float64": "double"}.get(name, f"{name}_t")


def pointer(array: Array) -> Any:
    """Return a typed pointer, so that cffi refuses an array of the wrong type."""
    return ffi.from_buffer(f"{c_type(array.dtype)}[]", array)


@dataclass(frozen=True)
class Config:
    struct: str
    values: dict[str, Value]

    def in_order(self) -> dict[str, Value]:
        """Return the values in the order of the struct's fields."""
        return {name: self.values[name] for name, _ in ffi.typeof(self.struct).fields}

    @cached_property
    def _bound_values(self) -> list[Any]:
        return [_bind(value) for value in self.in_order().values()]

    def bind(self) -> Any:
        """Build the C struct, whose tables last as long as this object does."""
        return ffi.new(f"{self.struct} *", self._bound_values)


def _bind(value: Value) -> Any:
    if isinstance(value, Functions):
        return ffi.new(f"{value.c_type}[]", [ffi.addressof(lib, name) for name in value.names])
    if isinstance(value, np.ndarray):
        return pointer(np.ascontiguousarray(value))
    return ffi.NULL if value is None else value

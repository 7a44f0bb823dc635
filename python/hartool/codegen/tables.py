"""Writing a kernel's configuration as constant C tables."""

import textwrap
from collections.abc import Iterable

import numpy as np

from hartool.fixed.native import Config, Functions, Value, c_type


def render_config(name: str, config: Config) -> str:
    """Write a configuration's tables and struct.

    The fields go by position, since C++ before 2020 has no designated initialisers.
    """
    tables, fields = [], []
    for field, value in config.in_order().items():
        symbol = f"{name}_{field}"
        if isinstance(value, Functions):
            tables.append(render_table(value.c_type, symbol, value.names))
        elif isinstance(value, np.ndarray):
            tables.append(render_table(c_type(value.dtype), symbol, value.ravel().tolist()))
        fields.append(f"    {_initialiser(symbol, value)}, /* {field} */\n")
    return "".join([*tables, f"static const {config.struct} {name} = {{\n", *fields, "};\n"])


def render_table(element_type: str, name: str, values: Iterable[object]) -> str:
    items = [str(value) for value in values]
    lines = textwrap.wrap(", ".join(items), 96, break_long_words=False, break_on_hyphens=False)
    body = "".join(f"    {line}\n" for line in lines)
    return f"static const {element_type} {name}[{len(items)}] = {{\n{body}}};\n"


def _initialiser(symbol: str, value: Value) -> str:
    if isinstance(value, Functions | np.ndarray):
        return symbol
    return "NULL" if value is None else str(value)

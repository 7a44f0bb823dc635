"""The templates."""

from typing import Any

import jinja2

from hartool.codegen import names

_environment = jinja2.Environment(
    loader=jinja2.PackageLoader("hartool.codegen"),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_environment.filters |= {"c_string": names.c_string, "comment": names.comment}


def render(template: str, **values: Any) -> str:
    return _environment.get_template(f"{template}.j2").render(values)

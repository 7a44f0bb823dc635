"""Filling in the templates of the generated C."""

from typing import Any

from hartool.codegen import names
from hartool.templating import environment

_environment = environment("hartool.codegen")
_environment.filters |= {"c_string": names.c_string, "comment": names.comment}


def render(template: str, **values: Any) -> str:
    return _environment.get_template(f"{template}.j2").render(values)

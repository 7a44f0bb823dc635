"""The settings that all of hartool's templates share."""

from functools import cache

import jinja2


@cache
def environment(package: str, autoescape: bool = False) -> jinja2.Environment:
    """Load templates from the package's `templates` folder. A missing value is an error."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        autoescape=autoescape,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )

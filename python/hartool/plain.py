"""Turning objects into built-in types and back, so that a model file needs no library's classes.

Arrays and objects become dicts with the key "$", which names their kind. Kinds and field names are
part of the model file's format: never rename one, and give a new field a default.
"""

import dataclasses
import hashlib
import json
import os
from typing import Any, ClassVar

import numpy as np

from hartool.errors import InputError

FORMAT = "hartool-model"
VERSION = 1
MOST_PIECES = 500_000
KIND = "$"
ARRAY_KINDS = "biufUS"
# scikit-learn classes, by name, whose unfitted instances are stored as their parameters.
FOREIGN: dict[str, Any] = {}


class Storable:
    """A class that may be in a model file. Declare it with `kind="..."`.

    A public one also sets `__module__ = "hartool"`, so that users' pickles outlive a move.
    """

    kinds: ClassVar[dict[str, type["Storable"]]] = {}
    kind: ClassVar[str]

    def __init_subclass__(cls, kind: str | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        if kind is not None:
            cls.kind = kind
            Storable.kinds[kind] = cls

    def stored_fields(self) -> dict[str, Any]:
        assert dataclasses.is_dataclass(self)
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    @classmethod
    def from_stored(cls, fields: dict[str, Any]) -> "Storable":
        return cls(**fields)

    # A user's own pickle then names this class and nothing else, so it loads without trust.
    def __getstate__(self) -> dict[str, Any]:
        return seal(self.stored_fields())

    def __setstate__(self, sealed: dict[str, Any]) -> None:
        vars(self).update(vars(self.from_stored(unseal(sealed))))


def seal(value: Any) -> dict[str, Any]:
    """Wrap a value's plain form with the format's version and a checksum."""
    content = to_plain(value)
    return {"format": FORMAT, "version": VERSION, "sha256": checksum(content), "content": content}


def unseal(sealed: dict[str, Any]) -> Any:
    if sealed["version"] > VERSION:
        raise InputError(
            f"it has format version {sealed['version']}, and this hartool reads up to {VERSION}; "
            "upgrade hartool"
        )
    if sealed["version"] < 1 or checksum(sealed["content"]) != sealed["sha256"]:
        raise InputError("it is damaged (its checksum is wrong); restore it or train again")
    return from_plain(sealed["content"])


def checksum(content: Any) -> str:
    def stand_in(value: Any) -> str:
        return hashlib.sha256(value).hexdigest() if isinstance(value, bytes) else "?"

    digest = hashlib.sha256()
    for count, piece in enumerate(json.JSONEncoder(default=stand_in).iterencode(content)):
        # A pickle can share parts, and so hold far more than its size suggests.
        if count > MOST_PIECES:
            raise InputError("it has more parts than any model; restore it or train again")
        digest.update(piece.encode())
    return digest.hexdigest()


def to_plain(value: Any) -> Any:
    """Convert what is known; anything else is passed through."""
    if isinstance(value, Storable):
        return {KIND: value.kind, **{k: to_plain(v) for k, v in value.stored_fields().items()}}
    if type(value) in FOREIGN.values():
        defaults = type(value)().get_params(deep=False)
        changed = {
            k: v for k, v in value.get_params(deep=False).items() if repr(v) != repr(defaults[k])
        }
        return {KIND: "learner", "name": type(value).__name__, "parameters": to_plain(changed)}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.ndarray) and value.dtype.kind in ARRAY_KINDS:
        little = value.astype(value.dtype.newbyteorder("<"))
        return {
            KIND: "array",
            "dtype": little.dtype.str,
            "shape": value.shape,
            "bytes": little.tobytes(),
        }
    if isinstance(value, np.ndarray) and value.dtype.kind == "O":
        return {KIND: "objects", "items": to_plain(value.tolist())}
    if isinstance(value, np.random.RandomState):
        return {KIND: "random_state", "state": to_plain(value.get_state())}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, dict):
        return {KIND: "dict", "items": to_plain(list(value.items()))}
    if type(value) in (list, tuple):
        return type(value)(map(to_plain, value))
    return value


def from_plain(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(from_plain, value))
    if not isinstance(value, dict):
        return value
    fields = {name: from_plain(field) for name, field in value.items()}
    kind = fields.pop(KIND)
    if kind == "array":
        dtype = np.dtype(fields["dtype"])
        array = np.frombuffer(fields["bytes"], dtype).reshape(fields["shape"])
        return array.astype(dtype.newbyteorder("="))
    if kind == "objects":
        return np.array(fields["items"], dtype=object)
    if kind == "random_state":
        random = np.random.RandomState()
        random.set_state(fields["state"])
        return random
    if kind == "learner":
        # Only a record of the settings, so one that scikit-learn has since dropped is no loss.
        learner = FOREIGN[fields["name"]]()
        known = learner.get_params(deep=False)
        return learner.set_params(**{k: v for k, v in fields["parameters"].items() if k in known})
    if kind == "dict":
        return dict(fields["items"])
    if kind not in Storable.kinds:
        raise InputError(f"it holds a {kind!r}, which this hartool does not know; upgrade hartool")
    return Storable.kinds[kind].from_stored(fields)

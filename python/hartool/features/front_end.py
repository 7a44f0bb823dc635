"""The first stage of every model, and the streams that it takes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from hartool.fixed.arithmetic import Array
from hartool.fixed.stage import Code
from hartool.plain import Storable
from hartool.reading.discover import Readable
from hartool.reading.options import ReadOptions
from hartool.reading.recording import Dataset, Recording


@dataclass(frozen=True, eq=False)
class Stream:
    """Samples with no gap, as the device would get them, and the decisions due on them."""

    recording: Recording
    samples: Array
    last_samples: Array  # for each decision, how many samples it takes to reach it
    starts: Array  # seconds
    ends: Array
    label_codes: Array  # into the recording's label names

    @property
    def labels(self) -> Array:
        """As text, which is empty for none."""
        return np.array([*self.recording.label_names, ""])[self.label_codes]

    def first(self, decisions: int | None) -> "Stream":
        last_samples = self.last_samples[:decisions]
        return Stream(
            self.recording,
            self.samples[: last_samples[-1]],
            last_samples,
            self.starts[:decisions],
            self.ends[:decisions],
            self.label_codes[:decisions],
        )


class FrontEnd(Storable, ABC):
    """Turns samples into rows of int16 features."""

    sample_type: ClassVar[type]
    # False for one that takes other recognisers' reports, and so may run on the host instead.
    is_worn: ClassVar[bool] = True

    @property
    @abstractmethod
    def inputs(self) -> int:
        """The number of values in a sample."""

    @property
    @abstractmethod
    def outputs(self) -> int: ...

    @property
    @abstractmethod
    def columns(self) -> tuple[str, ...]:
        """The names of a sample's values; empty if they have none."""

    @abstractmethod
    def describe(self) -> dict[str, Any]: ...

    @abstractmethod
    def read(self, data: Readable, options: ReadOptions) -> Dataset:
        """Read the columns that this front end needs."""

    @abstractmethod
    def streams(self, dataset: Dataset) -> Iterator[Stream]:
        """Every stream that is long enough for a decision."""

    @abstractmethod
    def reference(self, samples: Array) -> Array:
        """What the kernels must give, in int64, without calling C."""

    @abstractmethod
    def streamer(self) -> Callable[[Array], Array]:
        """A function that runs the kernels on one stream's samples, given in any pieces."""

    def kernel(self, samples: Array) -> Array:
        return self.streamer()(samples)

    def row_ends(self, samples: Array, before: int) -> Array:
        """The stream's length at each row that these samples give, after `before` earlier ones."""
        return before + 1 + np.arange(len(samples))

    def device_samples(self, samples: Array) -> Array:
        """The samples as the device takes them."""
        with np.errstate(over="ignore"):
            return np.ascontiguousarray(samples, np.dtype(self.sample_type).newbyteorder("<"))

    def float_features(self, samples: Array) -> Array:
        """The rows that the float estimator takes."""
        return self.kernel(samples)

    @abstractmethod
    def code(self, name: str, source: str, target: str) -> Code:
        """Statements that take one sample, and `return false` unless they fill `target`."""

    @abstractmethod
    def channel_notes(self) -> list[str]:
        """For the generated header: what each value of a sample is."""

    @abstractmethod
    def constants(self) -> dict[str, int]:
        """For the generated header: macros, without the model's prefix."""

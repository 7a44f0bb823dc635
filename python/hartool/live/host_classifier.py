"""Classifying a device's raw samples on the host."""

import logging

from hartool.errors import InputError
from hartool.features.sampled import Sampled
from hartool.features.sampling import MAX_UPSAMPLING, to_samples
from hartool.live.blocks import Block
from hartool.live.raw import RawSamples
from hartool.live.resampler import Resampler
from hartool.models.model import Model
from hartool.models.runner import Runner, Step, TimedDecision
from hartool.reading.text.channels import sensor_axis

log = logging.getLogger(__name__)

RATE_CHECK_S = 5.0
# A rate that is measured on a few lines is taken for the model's if it is this near.
RATE_TOLERANCE = 0.05


class HostClassifier:
    """A classifier that runs a model's kernels on blocks of samples, and starts anew at a gap."""

    def __init__(self, name: str, model: Model, raw: RawSamples) -> None:
        if not isinstance(model.front_end, Sampled):
            raise InputError("only a model of evenly sampled sensors can classify raw samples")
        self._name, self._model, self._front_end, self._raw = name, model, model.front_end, raw
        self._runner: Runner | None = None
        self._since: float | None = None
        self._samples_since = 0
        self._has_checked_rate = False

    def take(self, block: Block) -> list[TimedDecision]:
        decisions = []
        if block.gap or self._runner is None:
            decisions = self.flush()
            self._begin(block)
        assert self._runner is not None
        places = None
        if self._raw.rate_hz:
            places = ((block.seconds - self._origin) * self._own_hz).round(6)
        elif not self._has_checked_rate:
            self._check_rate(block)
        values = self._resampler.push(block.values[:, self._columns], places)
        steps = self._runner.push(to_samples(values * self._front_end.steps_per_unit))
        return decisions + list(map(self._timed, steps))

    def flush(self) -> list[TimedDecision]:
        """End the stream, and return the decisions that a lag held back."""
        runner, self._runner = self._runner, None
        return list(map(self._timed, runner.flush())) if runner else []

    def _begin(self, block: Block) -> None:
        wanted = self._front_end.rate_hz
        own = self._raw.rate_hz or wanted
        if own * MAX_UPSAMPLING < wanted:
            raise InputError(
                f"{self._name} is at {own:g} Hz, too slow for a model at {wanted:g} Hz"
            )
        self._own_hz = wanted if abs(own / wanted - 1) < RATE_TOLERANCE else own
        self._columns = [self._column(channel) for channel in self._front_end.channels]
        self._runner, self._resampler = Runner(self._model), Resampler(self._own_hz, wanted)
        self._origin, self._since = float(block.seconds[0]), None

    def _column(self, channel: str) -> int:
        def bare(name: str) -> str:
            return name.removeprefix(axis.prefix) if (axis := sensor_axis(name)) else name

        for names, name in (
            (self._raw.channels, channel),
            (map(bare, self._raw.channels), bare(channel)),
        ):
            if name in (listed := list(names)):
                return listed.index(name)
        raise InputError(
            f"{self._name} sends {', '.join(self._raw.channels)}, and the model needs {channel}"
        )

    def _check_rate(self, block: Block) -> None:
        now = float(block.arrivals[-1])
        if self._since is None:
            self._since, self._samples_since = now, 0
            return
        self._samples_since += len(block.values)
        if now - self._since > RATE_CHECK_S:
            self._has_checked_rate, measured = True, self._samples_since / (now - self._since)
            if abs(measured / self._front_end.rate_hz - 1) > 0.1:
                log.warning(
                    "%s prints about %.0f lines a second, but is taken to be at the model's %g Hz; "
                    "give --rate",
                    *(self._name, measured, self._front_end.rate_hz),
                )

    def _timed(self, step: Step) -> TimedDecision:
        counts = (step.samples - self._front_end.window, step.samples)
        start, end = (round(self._origin + n / self._front_end.rate_hz, 6) for n in counts)
        return TimedDecision(start, end, step.winner, step.confidence, step.features)

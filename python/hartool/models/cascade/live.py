"""Running the fall cascade's second stage on the host, on live devices' reports."""

import logging
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hartool.errors import InputError
from hartool.features.fall.fusion import REPORT_FEATURES, ROW_STATUS, Fusion, Report, Watch
from hartool.fixed.arithmetic import Array
from hartool.models.cascade.parts import EYEGLASS, FALL_INDEX, OTHER_INDEX, WATCH
from hartool.models.model import Model
from hartool.models.runner import Joined, Runner, Step, TimedDecision
from hartool.reading.offset import Offset

log = logging.getLogger(__name__)


class _Held(NamedTuple):
    """A decision of the eyeglass's that is waiting for the watch's report."""

    until: float  # on the host's clock
    made: float  # on the stage's own clock
    decision: TimedDecision


class SecondStage:
    """The stage that judges the eyeglass's suspicions, with the watch's reports if they come.

    It keeps time by the eyeglass's clock, and carries that forward when the eyeglass restarts.
    """

    def __init__(self, second: Model, fusion: Fusion, with_watch: bool) -> None:
        self._fusion, self._runner = fusion, Runner(second)
        self._hold_s = self._fusion.hold_ms / 1000 if with_watch else 0.0
        self._head, self._watch = Offset(), Offset()
        self._held: deque[_Held] = deque()
        self._base = 0.0
        self._last_end: float | None = None
        self._status: Watch | None = None

    def check_parts(self, parts: Sequence[str]) -> None:
        named = [part for part in parts if part]
        if len(set(named)) < len(named) or (all(parts) and EYEGLASS not in parts):
            raise InputError("a cascade needs one eyeglass, and one watch at most; name those")

    def take(self, part: str, decision: TimedDecision, now: float) -> None:
        (self._from_watch if part == WATCH else self._from_eyeglass)(decision, now)

    def _from_eyeglass(self, decision: TimedDecision, now: float) -> None:
        if self._last_end is not None and decision.end < self._last_end:
            self._base = now - self._head.seconds + self._base - decision.end
        self._last_end = decision.end
        self._head.update(now, decision.end)
        self._held.append(_Held(now + self._hold_s, self._base + decision.end, decision))

    def _from_watch(self, decision: TimedDecision, now: float) -> None:
        self._watch.update(now, decision.end)
        suspects = self._suspects(decision)
        made = self._on_own_clock(decision.end + self._watch.seconds)
        kind = Report.WATCH if suspects else Report.WATCH_ALIVE
        self._push(kind, made, self._on_own_clock(now), decision.features if suspects else None)

    def restarted(self, part: str, now: float) -> None:
        if part == WATCH:
            self._push(Report.WATCH_STARTED, self._on_own_clock(now), self._on_own_clock(now), None)

    def due(self, now: float) -> list[Joined]:
        """Judge the eyeglass's decisions that have waited long enough for the watch."""
        judged = []
        while self._held and self._held[0].until <= now:
            _, made, decision = self._held.popleft()
            if not self._suspects(decision):
                judged.append(Joined(EYEGLASS, decision._replace(winner=OTHER_INDEX), {WATCH: ""}))
                continue
            arrived = made + self._fusion.hold_ms / 1000
            (step,) = self._push(Report.EYEGLASS, made, arrived, decision.features)
            status = Watch(step.features[ROW_STATUS]) if self._fusion.has_watch else None
            if status is not None and status > Watch.QUIET and status != self._status:
                log.warning("the watch is %s, so the head-only model judges", status.name.lower())
            self._status = status
            final = decision._replace(winner=step.winner, confidence=step.confidence)
            said = "" if status is None else status.name.lower()
            judged.append(Joined(EYEGLASS, final, {WATCH: said}))
        return judged

    def _suspects(self, decision: TimedDecision) -> bool:
        return decision.winner == FALL_INDEX and len(decision.features) == self._fusion.count

    def _on_own_clock(self, host_s: float) -> float:
        return host_s - self._head.seconds + self._base

    def _push(
        self, kind: Report, made_s: float, arrived_s: float, features: Array | None
    ) -> list[Step]:
        report = np.zeros((1, self._fusion.inputs), np.int64)
        report[0, :REPORT_FEATURES] = kind, round(made_s * 1000), round(arrived_s * 1000)
        report[0, REPORT_FEATURES:] = 0 if features is None else features
        return self._runner.push(report.astype(np.int32))

"""This module runs the fall cascade's second stage on the host, on live devices' reports."""

import logging
from collections import deque
from collections.abc import Sequence

import numpy as np

from hartool.errors import InputError
from hartool.features.fall.fusion import REPORT_HEAD, Fusion, Report, Watch
from hartool.fixed.arithmetic import Array
from hartool.models.cascade.parts import EYEGLASS, WATCH
from hartool.models.model import Model
from hartool.models.runner import Joined, Runner, Step, TimedDecision
from hartool.reading.offset import Offset

log = logging.getLogger(__name__)


class SecondStage:
    """The second stage judges the eyeglass's suspicions, with the watch's reports if they come.

    It keeps time by the eyeglass's clock, and carries that forward when the eyeglass restarts.
    """

    def __init__(self, second: Model, fusion: Fusion, with_watch: bool) -> None:
        self._fusion, self._runner = fusion, Runner(second)
        self._hold_s = self._fusion.hold_ms / 1000 if with_watch else 0.0
        self._head, self._watch = Offset(), Offset()
        self._held: deque[tuple[float, float, TimedDecision]] = deque()
        self._base = 0.0
        self._last_end: float | None = None
        self._status: Watch | None = None

    def check_parts(self, parts: Sequence[str]) -> None:
        named = [part for part in parts if part]
        if len(set(named)) < len(named) or (all(parts) and EYEGLASS not in parts):
            raise InputError("a cascade needs one eyeglass, and one watch at most; name those")

    def take(self, part: str, decision: TimedDecision, now: float) -> None:
        (self._from_watch if part == WATCH else self._from_eyeglass)(decision, now)

    def _from_eyeglass(self, verdict: TimedDecision, now: float) -> None:
        if self._last_end is not None and verdict.end < self._last_end:
            self._base = now - self._head.seconds + self._base - verdict.end
        self._last_end = verdict.end
        self._head.update(now, verdict.end)
        self._held.append((now + self._hold_s, self._base + verdict.end, verdict))

    def _from_watch(self, verdict: TimedDecision, now: float) -> None:
        self._watch.update(now, verdict.end)
        suspects = self._suspects(verdict)
        made = self._on_own_clock(verdict.end + self._watch.seconds)
        kind = Report.WATCH if suspects else Report.WATCH_ALIVE
        self._push(kind, made, self._on_own_clock(now), verdict.features if suspects else None)

    def restarted(self, part: str, now: float) -> None:
        if part == WATCH:
            self._push(Report.WATCH_STARTED, self._on_own_clock(now), self._on_own_clock(now), None)

    def due(self, now: float) -> list[Joined]:
        """This judges the eyeglass's decisions that have waited long enough for the watch."""
        judged = []
        while self._held and self._held[0][0] <= now:
            _, made, verdict = self._held.popleft()
            if not self._suspects(verdict):
                judged.append(Joined(EYEGLASS, verdict._replace(winner=1), {WATCH: ""}))
                continue
            arrived = made + self._fusion.hold_ms / 1000
            (step,) = self._push(Report.EYEGLASS, made, arrived, verdict.features)
            status = Watch(step.features[0]) if self._fusion.has_watch else None
            if status is not None and status > Watch.QUIET and status != self._status:
                log.warning("the watch is %s, so the head-only model judges", status.name.lower())
            self._status = status
            decision = verdict._replace(winner=step.winner, confidence=step.confidence)
            said = "" if status is None else status.name.lower()
            judged.append(Joined(EYEGLASS, decision, {WATCH: said}))
        return judged

    def _suspects(self, verdict: TimedDecision) -> bool:
        return verdict.winner == 0 and len(verdict.features) == self._fusion.count

    def _on_own_clock(self, host_s: float) -> float:
        return host_s - self._head.seconds + self._base

    def _push(
        self, kind: Report, made_s: float, arrived_s: float, features: Array | None
    ) -> list[Step]:
        report = np.zeros((1, self._fusion.inputs), np.int64)
        report[0, :REPORT_HEAD] = kind, round(made_s * 1000), round(arrived_s * 1000)
        report[0, REPORT_HEAD:] = 0 if features is None else features
        return self._runner.push(report.astype(np.int32))

"""The exported recogniser, linked alone and driven a sample at a time in an emulator."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from hartool.codegen.export import scratch_project
from hartool.codegen.fit import NoRoomError
from hartool.fixed.arithmetic import Array
from hartool.models.model import Model, Trace
from hartool.platforms.boards import Board
from hartool.platforms.interface import Core, TooLargeError
from hartool.platforms.registry import platform_of


class Recognizer:
    def __init__(self, model: Model, core: Core, project: Path, sizes: list[int]) -> None:
        self.core, self.project, self._model = core, project, model
        self.state_bytes = sum(sizes)
        self._state, self._decision = (core.allocate(bytes(size)) for size in sizes)
        self._sample = core.allocate(bytes(4 * model.front_end.inputs))

    def trace(self, samples: Array, step_ended: Callable[[], None] = lambda: None) -> Trace:
        """Run a new stream to its end, and call `step_ended` after each push that made features."""
        core, front_end, classes = self.core, self._model.front_end, len(self._model.labels)
        core.call("model_init", self._state)
        core.take_counts()
        features, decisions, steps = [], [], b"\0"
        for sample in front_end.device_samples(samples):
            core.write(self._sample, sample.tobytes())
            if core.call("model_push", self._state, self._sample, self._decision):
                decisions.append(core.read(self._decision, 4 * classes + 8))
            # The state starts with the features, and then counts how often they were made.
            if (made := core.read(self._state + 2 * front_end.outputs, 1)) != steps:
                steps = made
                features.append(np.frombuffer(core.read(self._state, 2 * front_end.outputs), "<i2"))
                step_ended()
        while core.call("model_flush", self._state, self._decision):
            decisions.append(core.read(self._decision, 4 * classes + 8))
        layout = np.dtype([("scores", "<i4", (classes,)), ("label", "<i4"), ("winner", "<u2", 2)])
        table = np.frombuffer(b"".join(decisions), layout)
        return Trace(np.array(features), table["scores"], *table["winner"].T)


@contextmanager
def recognizer_on(board: Board, model: Model, folder: Path, part: str = "") -> Iterator[Recognizer]:
    project = scratch_project(model, folder, board, part)
    try:
        core, *sizes = platform_of(board).load_recognizer(board, project, folder)
        with closing(core):
            yield Recognizer(model, core, project, sizes)
    except TooLargeError as error:
        raise NoRoomError(f"the model is too large for any {board.target} board") from error

"""The exported recogniser, linked alone and driven a sample at a time on a Cortex-M4."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from hartool.codegen.export import export
from hartool.fixed.arithmetic import Array
from hartool.models.model import Model, Trace
from hartool.targets.cortex_m4 import Core, Image
from hartool.targets.toolchain import build, build_firmware

API = ("model_push", "model_init", "model_flush", "model_label_name")


class RecognizerCore(Core):
    def __init__(self, model: Model, folder: Path, board: str | None = None) -> None:
        project = export(model, folder / "project", target="stm32", name="model", board=board)
        self.firmware = Image(build_firmware(project, folder / "firmware.elf"))
        source = project / "src" / "model" / "model.c"
        super().__init__(Image(build([source], project / "link.ld", folder / "alone.elf", API)))
        self._model = model
        sizes = [self.firmware.symbols[name].size for name in ("htk_state", "htk_decision")]
        self.state_bytes = sum(sizes)
        self._state, self._decision = (self.allocate(bytes(size)) for size in sizes)
        self._sample = self.allocate(bytes(4 * model.front_end.inputs))

    def trace(self, samples: Array, step_ended: Callable[[], None] = lambda: None) -> Trace:
        """Run a stream to its end. `step_ended` is called after each push that made features."""
        front_end, classes = self._model.front_end, len(self._model.labels)
        features, decisions, steps = [], [], 0
        for sample in front_end.device_samples(samples):
            self.write(self._sample, sample.tobytes())
            if self.call("model_push", self._state, self._sample, self._decision):
                decisions.append(self.read(self._decision, 4 * classes + 8))
            # The state starts with the features, and then counts how often they were made.
            made = self.read(self._state, 2 * front_end.outputs + 1)
            if made[-1] != steps:
                steps = made[-1]
                features.append(np.frombuffer(made[:-1], "<i2"))
                step_ended()
        while self.call("model_flush", self._state, self._decision):
            decisions.append(self.read(self._decision, 4 * classes + 8))
        layout = np.dtype([("scores", "<i4", (classes,)), ("label", "<i4"), ("winner", "<u2", 2)])
        table = np.frombuffer(b"".join(decisions), layout)
        return Trace(np.array(features), table["scores"], *table["winner"].T)

    def start(self) -> None:
        self.call("model_init", self._state)

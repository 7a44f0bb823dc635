"""The exported recogniser, linked alone and driven a sample at a time on a Cortex-M4."""

from pathlib import Path

import numpy as np

from hartool.codegen.export import export
from hartool.fixed.arithmetic import Array
from hartool.models.model import Model, Trace
from hartool.targets.cortex_m4 import Core, Image
from hartool.targets.toolchain import build, build_firmware

API = ("model_push", "model_init", "model_label_name")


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

    def start(self) -> None:
        self.call("model_init", self._state)

    def push(self, samples: Array) -> Trace | None:
        """Push each sample; returns the decision that the last one gave, if any."""
        decided = False
        for sample in self._model.front_end.device_samples(samples):
            self.write(self._sample, sample.tobytes())
            decided = bool(self.call("model_push", self._state, self._sample, self._decision))
        if not decided:
            return None
        features, classes = self._model.front_end.outputs, len(self._model.labels)
        decision = self.read(self._decision, 4 * classes + 8)
        winner, confidence = np.frombuffer(decision[-4:], "<u2")[:, None]
        return Trace(
            np.frombuffer(self.read(self._state, 2 * features), "<i2")[None],
            np.frombuffer(decision[:-8], "<i4")[None],
            winner,
            confidence,
        )

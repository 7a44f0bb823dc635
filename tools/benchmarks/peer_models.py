"""emlearn's forests and m2cgen's linear model after a float front end, measured as ours are."""

import ctypes
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import emlearn
import m2cgen
import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score

from hartool.features.front_end import Stream
from hartool.fixed.arithmetic import Array
from hartool.platforms.stm32.cortex_m4 import CortexM4
from hartool.platforms.stm32.platform import PLATFORM

# Importing emlearn makes every underflow an error.
np.seterr(all="warn", under="ignore")

FRONT_END = Path(__file__).with_name("float_front_end.c")
FEATURES = 70
# Beside our own flags. Without them, the peers would pay for software floats and for doubles.
FLOAT_FLAGS = ("-mfpu=fpv4-sp-d16", "-mfloat-abi=hard", "-fsingle-precision-constant")
NO_MODEL = "int decide(const float *x) { return x[0] > 0; }"


def peer_rows(
    training: list[Stream], testing: list[Stream], profiled: list[Stream]
) -> Iterator[dict[str, Any]]:
    features, _, labels = _on_host(NO_MODEL, training)
    classes, codes = np.unique(labels, return_inverse=True)
    sources = {"m2cgen, logistic": _linear(features, codes)}
    for trees, depth in ((10, 10), (30, 12)):
        for method in ("loadable", "inline"):
            name = f"emlearn, {trees} trees of depth {depth}, {method}"
            sources[name] = _forest(features, codes, trees, depth, method)
    for name, source in sources.items():
        _, winners, truth = _on_host(source, testing)
        score = f1_score(truth, classes[winners], average="macro")
        yield {"name": name, "macro_f1": score, **_on_core(source, profiled)}
    yield {"name": "float front end alone", "macro_f1": None, **_on_core(NO_MODEL, profiled)}


def _forest(features: Array, codes: Array, trees: int, depth: int, method: str) -> str:
    scales = 16000 / np.abs(features).max(axis=0)
    forest = RandomForestClassifier(trees, max_depth=depth, random_state=0)
    forest.fit((features * scales).astype(np.int16), codes)
    model = emlearn.convert(forest, method=method, dtype="int16_t")
    call = "forest_predict(" if method == "inline" else "eml_trees_predict(&forest, "
    return f"""{model.save(name="forest", inference=[method])}
        int decide(const float *x) {{
            static const float scales[] = {{{", ".join(map(str, scales))}}};
            int16_t codes[{FEATURES}];
            for (int i = 0; i < {FEATURES}; i++) {{
                float value = x[i] * scales[i];
                codes[i] = value > 32767 ? 32767 : value < -32767 ? -32767 : value;
            }}
            return {call}codes, {FEATURES});
        }}"""


def _linear(features: Array, codes: Array) -> str:
    means, deviations = features.mean(axis=0), features.std(axis=0)
    model = LogisticRegression(C=0.3, max_iter=1000).fit((features - means) / deviations, codes)
    model.coef_ = model.coef_ / deviations
    model.intercept_ = model.intercept_ - model.coef_ @ means
    return f"""{m2cgen.export_to_c(model).replace("double", "float")}
        int decide(const float *x) {{
            float scores[{len(model.classes_)}];
            int best = 0;
            score((float *)x, scores);
            for (int i = 1; i < {len(model.classes_)}; i++) {{
                best = scores[i] > scores[best] ? i : best;
            }}
            return best;
        }}"""


def _compile(command: list[str], model: str, folder: str) -> Path:
    Path(folder, "model.c").write_text(model)
    words = [*command, "-w", f"-I{emlearn.includedir}", str(FRONT_END), "model.c", "-lm"]
    subprocess.run([*words, "-o", "built"], cwd=folder, check=True)
    return Path(folder, "built")


def _on_host(model: str, streams: list[Stream]) -> tuple[Array, Array, Array]:
    """The labelled windows' features, winners and labels."""
    with tempfile.TemporaryDirectory() as folder:
        library = ctypes.CDLL(str(_compile(["cc", "-O1", "-shared", "-fPIC"], model, folder)))
    row = np.ctypeslib.as_array((ctypes.c_float * FEATURES).in_dll(library, "features"))
    features, winners = [], []
    for stream in streams:
        library.start()
        first, step = stream.samples.ctypes.data, stream.samples.strides[0]
        for address in range(first, first + stream.samples.nbytes, step):
            if (winner := library.push(ctypes.c_void_p(address))) >= 0:
                features.append(row.copy())
                winners.append(winner)
    labels = np.concatenate([stream.labels for stream in streams])
    return np.array(features)[labels != ""], np.array(winners)[labels != ""], labels[labels != ""]


def _on_core(model: str, streams: list[Stream]) -> dict[str, int]:
    board = PLATFORM.roomy(PLATFORM.boards[0])
    toolchain = PLATFORM.toolchain(board)
    flags = [flag for flag in toolchain.compile_flags if flag != "-ffreestanding"]
    command = [*toolchain.link_command, *flags, *FLOAT_FLAGS, "-fno-math-errno"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "link.ld").write_text(PLATFORM.linker_script(board))
        roots = ["-Tlink.ld", "-specs=nano.specs", "-specs=nosys.specs", "-epush", "-ustart"]
        core = CortexM4(_compile([*command, *roots], model, folder), "decide")
    core.start_counting()
    sample, counts = core.allocate(bytes(12)), []
    for stream in streams:
        core.call("start")
        for values in stream.samples:
            core.write(sample, values.astype("<i2").tobytes())
            if core.call("push", sample) < 2**31:
                counts.append(core.take_counts())
    features, own = np.mean(counts, axis=0).round().astype(int).tolist()
    ram = core.image.ram_bytes + core.peak_stack_bytes()
    return {"flash": core.image.flash_bytes, "ram": ram, "features": features, "model": own}

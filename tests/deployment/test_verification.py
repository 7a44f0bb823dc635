import json
import re
import shutil

import numpy as np
import pytest

import hartool
from hartool.fixed.dense import Dense
from hartool.fixed.native import Config
from tests.support import zoo

EMULATED = pytest.mark.needs("arm-none-eabi-gcc", "qemu-system-arm")


def alter(file, pattern, change):
    text, count = re.subn(
        pattern, lambda m: m[1] + str(change(int(m[2]))), file.read_text(), count=1
    )
    assert count == 1
    file.write_text(text)


@pytest.mark.parametrize("target", ["host", pytest.param("stm32", marks=EMULATED)])
def test_no_mismatch_across_recordings(model, recordings, target):
    result = hartool.verify(model, recordings, target=target, max_decisions=33)
    assert result == {"target": target, "decisions": 33, "mismatches": 0, "first_mismatch": None}


@pytest.mark.parametrize("target", ["host", pytest.param("stm32", marks=EMULATED)])
def test_a_bare_estimator_is_verified_on_vectors(target):
    rows = np.random.default_rng(0).normal(size=(20, 128))
    result = hartool.verify(zoo.get("128-by-128").estimator, rows, target=target)
    assert (result["decisions"], result["mismatches"]) == (20, 0)


def test_one_altered_weight_is_seen_on_the_host(model, model_file, recordings, run, monkeypatch):
    sound = Dense.config

    def altered(layer):
        weights = layer.weights.copy()
        weights[2, 0] ^= 1
        return Config(sound(layer).struct, sound(layer).values | {"weights": weights})

    monkeypatch.setattr(Dense, "config", altered)
    result = json.loads(run("verify", model_file, recordings, "--json", code=1).stdout)
    assert 0 < result["mismatches"] <= result["decisions"]
    assert result["first_mismatch"]["value"] == "score 2"


@EMULATED
@pytest.mark.parametrize(
    ("pattern", "change", "value"),
    [
        (r"(_weights\[\d+\] = \{\s+)(-?\d+)", lambda weight: weight ^ 1, "score 0"),
        (r"(_turns\[\d+\] = \{\s+16384, 0, )(-?\d+)", lambda turn: turn + 99, "feature"),
        (r"(\s)(100)(?=, /\* hop)", lambda hop: hop * 2, "sample count"),
    ],
    ids=["weight", "table of the front end", "hop"],
)
def test_one_altered_value_is_seen_in_the_firmware(
    model_file, recordings, run, tmp_path, pattern, change, value
):
    run("export", model_file, "--target", "stm32", "-o", "edited")
    alter(tmp_path / "edited/src/model/model.tables.h", pattern, change)
    words = ["--subjects", 4, "--target", "stm32", "--project", "edited"]
    verdict = run("verify", model_file, recordings, *words, code=1).stdout
    assert re.search(rf"29 decisions, [1-9]\d* mismatches; .* where {value}", verdict)


@EMULATED
def test_a_label_that_is_not_its_index_s_is_seen(model, recordings, tmp_path):
    hartool.export(model, tmp_path, target="stm32")
    alter(tmp_path / "src/model/model.c", r"(label = winner\[)(0)", lambda _: 1)
    result = hartool.verify(model, recordings, target="stm32", project=tmp_path, max_decisions=2)
    assert (result["mismatches"], result["first_mismatch"]["value"]) == (2, "label")


@EMULATED
def test_a_project_of_another_model_is_refused(model, recordings, tmp_path):
    hartool.export(zoo.get("one-input"), tmp_path, target="stm32")
    with pytest.raises(hartool.InputError, match=f"not {model.id}; export this model again"):
        hartool.verify(model, recordings, target="stm32", project=tmp_path)


def test_a_missing_tool_is_named_with_its_package(model, recordings, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(hartool.InputError, match="apt install qemu-system-arm"):
        hartool.verify(model, recordings, target="stm32")
    with pytest.raises(hartool.InputError, match="apt install gcc-arm-none-eabi"):
        hartool.profile(model, recordings)


def mixed_project(model, other, folder, pattern):
    hartool.export(model, folder / "mixed", target="stm32")
    hartool.export(other, folder / "other", target="stm32")
    for file in (folder / "other").glob(pattern):
        shutil.copy(file, folder / "mixed" / file.relative_to(folder / "other"))
    return folder / "mixed"


@EMULATED
@pytest.mark.parametrize("copied", ["src/model/*", "src/model/*.tables.h", "src/htk_about.h"])
def test_a_project_of_two_models_files_does_not_compile(model, recordings, tmp_path, copied):
    other = hartool.train(hartool.read(recordings, subjects="2,3,4"), nodes=256, C=1)
    project = mixed_project(model, other, tmp_path, copied)
    with pytest.raises(hartool.TargetError, match=r"#error .*model.*; export the .* again"):
        hartool.verify(model, recordings, target="stm32", project=project, max_decisions=2)


@EMULATED
def test_a_mixed_project_with_no_guard_is_an_error(model, recordings, tmp_path):
    other = hartool.train(hartool.read(recordings, subjects=1), "tree", only="mean")
    project = mixed_project(model, other, tmp_path, "src/model/*")
    glue = project / "src/htk_recognizer.h"
    glue.write_text(re.sub("#error.*", "", glue.read_text()))
    with pytest.raises(hartool.TargetError, match="not the one that it describes"):
        hartool.verify(model, recordings, target="stm32", project=project, max_decisions=2)

import configparser

import pytest

import hartool
from tests.support import zoo


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_a_c_export_is_only_the_recogniser(model, tmp_path):
    hartool.export(model, tmp_path, name="walk")
    names = {file.name for file in tmp_path.iterdir()}
    assert names == {"walk.h", "walk.c", "walk.tables.h", "walk.kernels.h"}


def test_a_project_names_its_board_and_no_path_of_this_machine(model, tmp_path):
    hartool.export(model, tmp_path, target="stm32", board="blackpill_f411ce")
    settings = configparser.ConfigParser()
    settings.read(tmp_path / "platformio.ini")
    environment = settings["env:blackpill_f411ce"]
    assert (environment["platform"], environment["board"]) == ("ststm32", "blackpill_f411ce")
    assert "LENGTH = 128K" in (tmp_path / environment["board_build.ldscript"]).read_text()
    assert not any(str(tmp_path).encode() in text for text in contents(tmp_path).values())


def test_a_new_export_replaces_an_untouched_one(model, tmp_path):
    hartool.export(zoo.get("one-input"), tmp_path, target="stm32")
    header = tmp_path / "src/model/model.h"
    header.write_bytes(header.read_bytes().replace(b"\n", b"\r\n"))
    hartool.export(model, tmp_path, target="stm32")
    assert model.id in header.read_text()
    hartool.export(model, tmp_path, target="stm32", name="other")
    assert {file.name.partition(".")[0] for file in header.parent.iterdir()} == {"other"}


@pytest.mark.parametrize("file", ["platformio.ini", "src/htk_app.c", "README.md"])
def test_an_edit_stops_the_whole_export_unless_forced(model, tmp_path, file):
    hartool.export(zoo.get("one-input"), tmp_path, target="stm32")
    (tmp_path / file).write_text((tmp_path / file).read_text() + "mine\n")
    before = contents(tmp_path)
    with pytest.raises(hartool.InputError, match=f"{file}.*--force"):
        hartool.export(model, tmp_path, target="stm32")
    assert contents(tmp_path) == before
    hartool.export(model, tmp_path, target="stm32", force=True)
    assert "mine" not in (tmp_path / file).read_text()


def test_a_failed_export_leaves_no_file(model, tmp_path):
    (tmp_path / "model.kernels.h").mkdir()
    with pytest.raises(hartool.InputError, match="is a folder"):
        hartool.export(model, tmp_path)
    assert not contents(tmp_path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": "avr"}, "unknown target 'avr'; choose from c, stm32"),
        ({"target": "stm32", "board": "uno"}, "unknown board 'uno'; choose from nucleo_f401re"),
        ({"board": "nucleo_f401re"}, "leave out --board"),
    ],
)
def test_unknown_choices_are_refused(model, tmp_path, options, message):
    with pytest.raises(hartool.InputError, match=message):
        hartool.export(model, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_model_too_large_for_the_board_is_refused(tmp_path):
    large = zoo.bare(1000, [0, 1], n_nodes=600, hidden="dense")
    with pytest.raises(hartool.InputError, match=r"bytes of flash, and nucleo_f401re has 524,288"):
        hartool.export(large, tmp_path, target="stm32")


def test_an_unfitted_estimator_is_refused(tmp_path):
    with pytest.raises(hartool.InputError, match="not fitted"):
        hartool.export(hartool.ELM(), tmp_path)

import configparser
import itertools
import shutil

import pytest

import hartool
from hartool.codegen.project import projects_in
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


def names(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*")}


EXPORTS = {
    "model": lambda: zoo.get("one-input"),
    "cascade": zoo.cascade,
    "head only": lambda: zoo.cascade(devices="head"),
}


@pytest.mark.parametrize("target", ["c", "stm32"])
@pytest.mark.parametrize(("first", "second"), list(itertools.permutations(EXPORTS, 2)))
def test_nothing_is_left_of_an_earlier_export(tmp_path, target, first, second):
    for folder, kinds in (("over", (first, second)), ("fresh", (second,))):
        for kind in kinds:
            hartool.export(EXPORTS[kind](), tmp_path / folder, target=target)
    assert names(tmp_path / "over") == names(tmp_path / "fresh")


def test_an_edited_project_is_not_left_under_a_cascade(model, tmp_path):
    hartool.export(model, tmp_path, target="stm32")
    for name in ("platformio.ini", "src/htk_app.c"):
        (tmp_path / name).write_text((tmp_path / name).read_text() + "mine\n")
    before = contents(tmp_path)
    with pytest.raises(hartool.InputError, match=r"platformio.ini.*--force"):
        hartool.export(zoo.cascade(), tmp_path, target="stm32")
    assert contents(tmp_path) == before
    hartool.export(zoo.cascade(), tmp_path, target="stm32", force=True)
    assert [project.name for project in projects_in(tmp_path)] == ["eyeglass", "watch", "second"]
    assert (tmp_path / "src/htk_app.c").read_text().endswith("mine\n")


def test_a_folder_with_two_exports_is_not_flashed(model, tmp_path):
    hartool.export(zoo.cascade(), tmp_path / "parts", target="stm32")
    hartool.export(model, tmp_path / "both", target="stm32")
    shutil.copytree(tmp_path / "parts", tmp_path / "both", dirs_exist_ok=True)
    with pytest.raises(hartool.InputError, match="two exports"):
        hartool.flash(tmp_path / "both")
    hartool.export(model, tmp_path / "both", target="stm32")
    assert projects_in(tmp_path / "both") == [tmp_path / "both"]


@pytest.mark.parametrize(
    ("place", "target"), [("src/extra", "c"), ("src", "c"), ("src/model", "c"), ("watch", "stm32")]
)
def test_a_second_model_of_the_users_stays(model, tmp_path, place, target):
    hartool.export(model, tmp_path, target="stm32")
    before = contents(tmp_path)
    hartool.export(zoo.get("one-input"), tmp_path / place, name="extra", target=target)
    added = {file: text for file, text in contents(tmp_path).items() if file not in before}
    hartool.export(model, tmp_path, target="stm32", name="renamed")
    assert len(added) >= 4
    assert added.items() <= contents(tmp_path).items()


def test_plain_sources_over_firmware_say_that_it_keeps_its_model(model, tmp_path, caplog):
    hartool.export(model, tmp_path, target="stm32")
    hartool.export(zoo.get("one-input"), tmp_path)
    assert "still has its earlier model" in caplog.text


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

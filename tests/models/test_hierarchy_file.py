import re
from pathlib import Path

import pytest

import hartool
from hartool.models.hierarchy.text import as_hierarchy, to_text
from hartool.models.hierarchy.tree import Hierarchy
from hartool.reading.formats.hapt import ACTIVITIES

EXAMPLES = Path(__file__).parents[2] / "examples"
CLEAN = "all:\n  at rest:\n    sit\n    ligga på rygg\n  walk\n"
CHILDREN = {"all": ("at rest", "walk"), "at rest": ("sit", "ligga på rygg")}


def read(tmp_path, content):
    path = tmp_path / "tree.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return as_hierarchy(path)[0]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", " \r\n").encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("  ", "\t"),
        CLEAN.replace("  ", "\u00a0" * 4),
        CLEAN.replace(":", ""),
        re.sub(r"(?m)^( +)", r"\1- ", CLEAN),
        "# mine\n\n" + CLEAN.replace("sit", '"sit"  # on a chair'),
        "all:\n- at rest:\n  - sit\n  - ligga på rygg\n- walk\n",
        CLEAN.partition("\n")[2],
    ],
)
def test_a_file_as_people_write_it(tmp_path, content):
    assert read(tmp_path, content).children == CHILDREN


def test_any_name_survives_writing_and_reading():
    nested = {"a: b": [{"#1": ["- x", 'say "hi":']}, {"two  spaces": ["a\\", "x # y"]}]}
    hierarchy = Hierarchy.from_nested(nested)
    assert as_hierarchy(to_text(hierarchy))[0].children == hierarchy.children


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (CLEAN + "  run\n", "'all' must have two children, and has 3 (at rest, walk, run)"),
        (CLEAN.replace("    sit\n", ""), "'at rest' must have two children, and has 1"),
        (CLEAN.replace("walk", "walk:"), "'walk' must have two children, and has 0"),
        (CLEAN.replace("walk", "sit"), "'sit' is named twice"),
        (CLEAN.replace("at rest", "walk"), "'walk' is named twice"),
        (CLEAN.replace("  walk", "   walk"), "line 5: 'walk' lines up with no name above it"),
        ("walk\n", "must start with a named node"),
        ("#" * 2**21, "which no hierarchy is"),
    ],
)
def test_a_wrong_file_is_refused_by_name(tmp_path, content, message):
    with pytest.raises(hartool.InputError, match=f"tree.txt.*{re.escape(message)}"):
        read(tmp_path, content)


def test_missing_and_unknown_classes_are_named():
    with pytest.raises(
        hartool.InputError, match=r"names 'ligga på rygg', which.* lacks the class 'run'"
    ):
        Hierarchy(CHILDREN).check_classes(["sit", "walk", "run"], "it")


def test_the_examples():
    trees = {file.stem: as_hierarchy(file)[0] for file in EXAMPLES.glob("*.txt")}
    responders = trees.pop("first-responders")
    assert len(responders.leaves["all"]) == 17
    assert "Fall" in responders.leaves["possible emergency"]
    assert [sorted(tree.leaves["all"]) for tree in trees.values()] == [sorted(ACTIVITIES)] * 3

"""Flags, help and Python keywords all come from one declaration."""

import inspect

import pytest

import hartool
from hartool.cli.main import cli
from hartool.models.families import RECIPES
from hartool.options import FEATURES, READING


def keywords(function):
    parameters = inspect.signature(function).parameters.values()
    return {own.name for own in parameters if own.kind is own.KEYWORD_ONLY}


@pytest.mark.parametrize(
    ("function", "options", "commands"),
    [
        (hartool.read, READING, "info train predict evaluate compare verify profile emulate"),
        (hartool.train, FEATURES, "train"),
        (hartool.compare, FEATURES, "compare"),
    ],
)
def test_an_option_is_both_a_keyword_and_a_flag(function, options, commands):
    wanted = {option.keyword for option in options}
    assert wanted <= keywords(function)
    for name in commands.split():
        assert wanted <= {flag.name for flag in cli.commands[name].params}, name


def test_a_misspelt_keyword_is_a_type_error(recordings):
    with pytest.raises(TypeError, match=r"read\(\) got an unexpected keyword argument 'rate'"):
        hartool.read(recordings, rate=50)


@pytest.mark.parametrize("recipe", RECIPES.values(), ids=RECIPES)
def test_a_recipe_takes_its_declared_options_and_has_no_defaults_of_its_own(recipe):
    function = recipe.given({}).func
    assert keywords(function) in (recipe.keywords, set())
    assert not function.__kwdefaults__
    assert recipe.keywords <= {flag.name for flag in cli.commands["train"].params}


def test_the_help_gives_the_defaults_that_are_used(run, recordings):
    shown = " ".join(run("train", "--help").stdout.split())
    forest = hartool.train(recordings, "extra-trees", only="mean").estimator.estimator
    assert f"extra-trees (default {forest.max_depth})" in shown
    assert f"For forest and extra-trees (default {forest.n_estimators})" in shown
    assert "For elm and welm (default 512), mlp (default 48), hierarchy and awelm." in shown

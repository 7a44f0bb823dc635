"""The `demo` command, which does the whole job on made-up recordings."""

import shlex
from pathlib import Path

import click

import hartool
from hartool.cli import options, output
from hartool.platforms.registry import DEFAULT_TARGET, find_platform

SUBJECTS = range(1, 7)
TEST_SUBJECT = "6"


@click.command(epilog="Example: hartool demo -o hartool-demo")
@click.option(
    "-o", "--output", "folder", type=options.PATH, default="hartool-demo", show_default=True
)
@click.pass_context
def demo(context: click.Context, folder: Path) -> None:
    """Train, evaluate, export and verify on synthetic recordings."""
    from hartool.files import write_atomically
    from hartool.reading.synthetic import ACTIVITIES, synthetic_recording

    data, model = folder / "synthetic", folder / "model.pkl"
    if model.exists() and not (
        data.is_dir() and hartool.load(model).labels == tuple(sorted(ACTIVITIES))
    ):
        raise hartool.InputError(
            f"{model} is not the demo's and would be lost; give -o a new folder"
        )
    write_atomically(
        {
            data / f"synthetic_{subject}.csv": synthetic_recording(subject)
            .to_csv(index=False)
            .encode()
            for subject in SUBJECTS
        }
    )
    click.echo("These recordings are synthetic: the scores say nothing about real accuracy.")
    held_out = [model, data, "--subjects", TEST_SUBJECT]
    steps = [
        ["train", data, "--model", "welm", "--exclude-subjects", TEST_SUBJECT, "-o", model],
        ["evaluate", *held_out],
        ["export", model, "--target", DEFAULT_TARGET, "-o", folder / "firmware"],
        ["verify", *held_out, "--target", "host"],
    ]
    platform = find_platform(DEFAULT_TARGET)
    tools = [*platform.build_tools, *filter(None, [platform.emulator])]
    if can_emulate := all(tool.is_installed for tool in tools):
        steps.append(["verify", *held_out, "--target", DEFAULT_TARGET])
    for step in steps:
        _run(context, [_argument(word) for word in step])
    if not can_emulate:
        click.echo(
            f"\nThe firmware was not run: that needs {' and '.join(tool.name for tool in tools)}."
        )


def _argument(word: object) -> str:
    looks_like_option = isinstance(word, Path) and str(word).startswith("-")
    return f"./{word}" if looks_like_option else str(word)


def _run(context: click.Context, words: list[str]) -> None:
    click.echo("\n" + output.printable(f"$ hartool {shlex.join(words)}"))
    root = context.find_root()
    assert isinstance(root.command, click.Group)
    command = root.command.commands[words[0]]
    with command.make_context(words[0], words[1:], parent=root) as step:
        command.invoke(step)

"""info, train, predict and evaluate."""

from itertools import chain, count
from pathlib import Path
from typing import Any

import click

import hartool
from hartool.cli import options, output


@click.command(epilog="Example: hartool info recordings/")
@click.argument("path", metavar="DATA|MODEL", type=options.PATH)
@options.reading
@options.channels
@options.trust
@options.as_json
def info(path: Path, trust: bool, as_json: bool, **reading: Any) -> None:
    """Show what was understood of recordings or a model."""
    from hartool.storage.model_file import is_model_file

    found = (
        hartool.load(path, trust=trust) if is_model_file(path) else hartool.read(path, **reading)
    )
    output.show(found.describe(), as_json, output.description)


@click.command(epilog="Example: hartool train recordings/ --exclude-subjects 2,4 -o model.pkl")
@options.data
@options.channels
@click.option("-o", "--output", "path", type=options.PATH, default="model.pkl", show_default=True)
@click.option(
    "--model",
    default="welm",
    show_default=True,
    help="elm, welm, crf, dwcrf, hierarchy, awelm, logistic, svm, tree, forest, extra-trees, "
    "boosting, or auto for the best that fits.",
)
@click.option("--target", help="stm32 or msp430: make the model fit its board. [default: stm32]")
@options.board
@click.option("--max-flash", metavar="BYTES", help="Such as 16k, for the recogniser.")
@click.option("--max-ram", metavar="BYTES", help="Such as 4k, stack included.")
@click.option("--max-ops", metavar="N", help="Instructions, or MSP430 cycles, a mean decision.")
@options.front_end
@options.augment
@click.option("--reject", metavar="LABEL", help="Do not learn this Null class, but reject to it.")
@click.option("--seed", type=int, default=0, show_default=True)
@click.option(
    "--weighting", metavar="KIND", help="welm: W1, W2 or sqrt. crf: none, fixed or margin."
)
@click.option("--nodes", type=int, help="ELMs: hidden nodes. [default: 512]")
@click.option("--hidden", metavar="KIND", help="ELMs: hadamard (default) or dense.")
@click.option("--activation", metavar="KIND", help="ELMs: relu (default) or sigmoid.")
@click.option("--C", "C", type=float, help="ELMs, logistic and svm: 1 / the L2 penalty.")
@click.option("--lag", type=int, metavar="N", help="CRFs: decide N decisions late. [default: 0]")
@click.option("--recipe", metavar="NAME", help="CRFs and awelm: best (default) or paper.")
@click.option("--theta", type=float, help="CRFs: the L2 penalty. [default: validated]")
@click.option("--tau", type=int, help="dwcrf: iterations before weighting. [default: validated]")
@click.option("--rounds", type=int, help="dwcrf: rounds of weighting. [default: validated]")
@click.option("--beta", type=float, help="dwcrf: recall's weight against precision. [default: 1]")
@click.option(
    "--hierarchy",
    metavar="FILE",
    multiple=True,
    help="Repeat it for an ensemble. [default: derived]",
)
@click.option(
    "--random-members", type=int, metavar="N", help="hierarchy: an ensemble of N random ones."
)
@click.option(
    "--learner",
    metavar="NAME",
    help="hierarchy: logistic (default), svm, elm, tree, forest or boosting. "
    "awelm: any of those, or extra-trees (default).",
)
@click.option("--devices", metavar="A,B", help="awelm: the head's and the watch's column prefix.")
@click.option("--recall", type=float, help="awelm: the share of falls to catch. [default: 0.98]")
@click.option("--fall-labels", metavar="A,B", help="awelm: [default: those named like a fall]")
@click.option("--pruning", metavar="RULE", help="hierarchy: bound (default), paper or none.")
@click.option("--trees", type=int, help="forest (default 30) and boosting (100).")
@click.option("--depth", type=int, help="tree and forest (default 12), and boosting (3).")
def train(data: Path, path: Path, **settings: Any) -> None:
    """Train a model on labelled recordings."""
    from hartool.storage.model_file import check_replaceable

    check_replaceable(path)
    reading = {name: settings.pop(name) for name in (*options.READING, "channels")}
    settings["hierarchy"] = settings["hierarchy"] or None
    trials: list[dict[str, Any]] = []
    model = hartool.train(hartool.read(data, **reading), trials=trials, **options.given(**settings))
    hartool.save(model, path)
    if trials:
        click.echo(output.trials(trials))
    click.echo(
        output.printable(
            f"wrote {path}: {model.describe()['title']}, "
            f"{model.front_end.outputs} features, {len(model.labels)} classes"
        )
    )
    if isinstance(model.estimator, hartool.NestedDichotomy) and not settings["hierarchy"]:
        _write_hierarchy(path, model.estimator.hierarchy_text())


def _write_hierarchy(model_path: Path, text: str) -> None:
    """Beside the model, under the first name that replaces nobody's edits."""
    from hartool.files import write_atomically

    content = (
        f"# Derived from the data. Edit it, and train again with --hierarchy.\n{text}".encode()
    )
    for suffix in chain([""], (f"-{number}" for number in count(2))):
        path = model_path.with_name(f"{model_path.stem}.hierarchy{suffix}.txt")
        if not path.exists() or (path.is_file() and path.read_bytes() == content):
            write_atomically({path: content})
            click.echo(output.printable(f"wrote {path}: the hierarchy, for editing"))
            return


@click.command(epilog="Example: hartool predict model.pkl walk.csv > decisions.csv")
@options.model_file
@options.data
@click.option("--float", "use_float", is_flag=True, help="Use the float model, not the device's.")
@options.decode
@click.option("--explain", is_flag=True, help="Hierarchy or cascade: add the path to each label.")
@click.option("--node", "nodes", metavar="NAME", multiple=True, help="Add this node's probability.")
def predict(**inputs: Any) -> None:
    """Print a CSV row for each decision."""
    how = {name: inputs.pop(name) for name in ("use_float", "decode", "explain", "nodes")}
    output.write_predictions(hartool.predict(*options.load_with_data(**inputs), **how))


@click.command(epilog="Example: hartool evaluate model.pkl recordings/ --subjects 2,4")
@options.model_file
@options.data
@options.decode
@options.null
@options.rotate
@click.option("--report", type=options.PATH, metavar="FILE", help="Also write an HTML report.")
@options.as_json
def evaluate(as_json: bool, **inputs: Any) -> None:
    """Score a model against the labels, in fixed point and in float."""
    how = {name: inputs.pop(name) for name in ("decode", "null", "rotate_degrees", "report")}
    output.show(hartool.evaluate(*options.load_with_data(**inputs), **how), as_json, output.scores)

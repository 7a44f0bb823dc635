"""The commands `compare` and `opportunity`."""

from pathlib import Path
from typing import Any

import click

import hartool
from hartool.cli import options, output
from hartool.evaluation import MEASURES, caveats
from hartool.options import AUGMENT, FEATURES, NULL, ROTATE


@click.command(epilog="Example: hartool compare recordings/ --models welm,dwcrf,logistic/ovo")
@options.data
@options.channels
@click.option(
    "--models",
    required=True,
    metavar="A,B",
    help="Any of train's; 1nn, 3nn, ncc, lda, qda or kernel-elm; or LEARNER/HOW, where HOW is "
    "multi, ova, ovo, ecoc, random, hierarchy, ensemble or all. Options follow colons, as in "
    "welm:nodes=256 or mlp:memory.",
)
@click.option("--folds", type=int, metavar="N", help="[default: 5]")
@click.option(
    "--hierarchy", "hierarchies", metavar="FILE", multiple=True, help="Repeat it for more."
)
@options.flags(*FEATURES, NULL, AUGMENT, ROTATE)
@options.reorder
@options.seed
@click.option("--jobs", type=int, default=1, show_default=True, help="Processes; -1 is every core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@options.as_json
def compare(data: Path, as_json: bool, **settings: Any) -> None:
    """Cross-validate models on the same folds."""
    dataset = options.read(data, settings)
    output.show(hartool.compare(dataset, **settings), as_json, _comparison)


@click.command(epilog="Example: hartool opportunity OpportunityUCIDataset/dataset")
@click.argument("data", type=options.PATH)
@click.option("--variance", is_flag=True, help="Add each channel's variance to its mean.")
@options.seed
@options.as_json
def opportunity(data: Path, as_json: bool, **settings: Any) -> None:
    """Run the Opportunity benchmark, beside its paper's figures."""
    output.show({"rows": hartool.opportunity_benchmark(data, **settings)}, as_json, _benchmark)


def _comparison(result: output.Result) -> str:
    def cell(summary: dict[str, Any]) -> str:
        return f"{output.share(summary['mean'])} ± {output.share(summary['se'])}"

    models = result["models"]
    first = next(iter(models.values()))
    measures = [m for m in first if m in MEASURES and (result["null"] or "null" not in m)]
    rows = [["model", "in", measures[0], "p", *measures[1:]]]
    for name, own in models.items():
        cells = [cell(own[measure]) for measure in measures]
        kind = "fixed" if own["fixed_point"] else "float"
        rows.append([name, kind, cells[0], output.share(own[measures[0]]["p"]), *cells[1:]])
    parts = [output.table(rows)]
    if tops := list(first["top_split_kappa"]):
        rows = [["kappa at the top split", *(word for top in tops for word in (top, "p"))]]
        for name, own in models.items():
            pairs = ((cell(s), output.share(s["p"])) for s in own["top_split_kappa"].values())
            rows.append([name, *(word for pair in pairs for word in pair)])
        parts.append(output.table(rows))
    note = (
        f"mean ± standard error over {result['folds']} folds by {result['split']}; "
        "p is of a corrected paired t-test against the first, with Holm's adjustment"
    )
    return "\n\n".join([*parts, "\n".join(map(output.printable, [note, *caveats(result)]))])


def _benchmark(result: output.Result) -> str:
    measures = list(result["rows"][0]["paper"])
    rows = [["track", "model", "subject", *(w for m in measures for w in (m, "paper")), "AUC"]]
    for row in sorted(result["rows"], key=lambda row: (row["track"] != "locomotion", row["model"])):
        pairs = ((output.share(row[m]), f"{row['paper'][m]:.2f}") for m in measures)
        cells = [word for pair in pairs for word in pair]
        rows.append(
            [row["track"], row["model"], row["subject"], *cells, output.share(row["weighted_auc"])]
        )
    return output.table(rows)

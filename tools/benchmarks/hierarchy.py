"""Print the figures of docs/benchmarks/hierarchy.md."""

import argparse
from pathlib import Path
from typing import Any

import hartool
from tools.benchmarks.elm import TEST_SUBJECTS

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("hapt-*.txt"))
PAPER_KINDS = [
    "mean",
    "std",
    "skew",
    "kurtosis",
    "iqr",
    "entropy",
    "peak_frequency",
    "correlation",
    "magnitude_area",
]
VARIANTS: list[tuple[str, str, dict[str, Any]]] = [
    *(
        (f"derived, {name}", "hierarchy", {"learner": name})
        for name in ("logistic", "svm", "elm", "tree", "forest", "boosting")
    ),
    *((file.stem, "hierarchy", {"hierarchy": file}) for file in EXAMPLES),
    ("the three examples together", "hierarchy", {"hierarchy": EXAMPLES}),
    ("three random", "hierarchy", {"random_members": 3}),
    *((f"flat {name}", name, {}) for name in ("logistic", "svm", "tree", "forest", "boosting")),
    ("flat forest, the paper's 70 features", "forest", {"only": PAPER_KINDS}),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hapt", type=Path)
    arguments = parser.parse_args()
    training = hartool.read(arguments.hapt, exclude_subjects=TEST_SUBJECTS)
    testing = hartool.read(arguments.hapt, subjects=TEST_SUBJECTS)
    print(
        "model | macro-F1 | kappa | agreement | nodes | flash | alone | instructions | mismatches"
    )
    for title, name, options in VARIANTS:
        model = hartool.train(training, name, **options)
        result = hartool.evaluate(model, testing)
        nodes = {rule: round(mean, 2) for rule, mean in result.get("nodes_evaluated", {}).items()}
        whole = hartool.profile(model, testing, max_decisions=1)["flash_bytes"]
        # The estimator alone runs on features from all over the test set in little time.
        features = hartool.extract(model, testing)[0][::10]
        alone = hartool.profile(model.estimator, features, max_decisions=None)
        mismatches = [
            hartool.verify(model, testing)["mismatches"],
            hartool.verify(model, testing, target="stm32", max_decisions=30)["mismatches"],
        ]
        print(
            f"{title} | {result['macro_f1']:.3f} | {result['kappa']:.3f} | "
            f"{result['agreement']:.2%} | {nodes} | {whole:,} | {alone['flash_bytes']:,} | "
            f"{alone['per_decision']['model']:,} | {mismatches}",
            flush=True,
        )


if __name__ == "__main__":
    main()

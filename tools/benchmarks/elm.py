"""Print the ELM figures of docs/benchmarks/elm.md."""

import argparse
from pathlib import Path

import numpy as np

import hartool
from tools.benchmarks.layer_cost import hidden_layer_instructions

TEST_SUBJECTS = "2,4,9,10,12,13,18,20,24"
SEEDS = range(5)
VARIANTS: list[tuple[str, dict[str, object]]] = [
    ("welm", {}),
    ("welm", {"hidden": "dense"}),
    ("welm", {"hidden": "dense", "activation": "sigmoid"}),
    ("welm", {"nodes": 256}),
    ("welm", {"nodes": 256, "hidden": "dense"}),
    ("welm", {"weighting": "W1"}),
    ("welm", {"weighting": "W2"}),
    ("elm", {}),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("hapt", type=Path)
    parser.add_argument("--verify", action="store_true", help="also run QEMU on all test subjects")
    arguments = parser.parse_args()
    training = hartool.read(arguments.hapt, exclude_subjects=TEST_SUBJECTS)
    testing = hartool.read(arguments.hapt, subjects=TEST_SUBJECTS)

    print("hidden layer: inputs x nodes | hadamard | dense")
    for inputs, nodes in ((14, 256), (28, 64), (70, 256)):
        counts = [hidden_layer_instructions(inputs, nodes, kind) for kind in ("hadamard", "dense")]
        print(f"{inputs} x {nodes} | {counts[0]:,} | {counts[1]:,}")

    print("\nmodel | macro-F1 by seed | mean | mean kappa | least agreement with float")
    for name, options in VARIANTS:
        models = [hartool.train(training, name, seed=seed, **options) for seed in SEEDS]  # type: ignore[arg-type]
        results = [hartool.evaluate(model, testing) for model in models]
        scores = np.array([result["macro_f1"] for result in results])
        print(
            f"{name} {options} | {scores.round(3)} | {scores.mean():.3f} | "
            f"{np.mean([result['kappa'] for result in results]):.3f} | "
            f"{min(result['agreement'] for result in results):.2%}",
            flush=True,
        )

    model = hartool.train(training, "welm")
    result = hartool.evaluate(model, testing)
    print("\n", {name: value for name, value in result.items() if not isinstance(value, dict)})
    print(hartool.profile(model, hartool.read(arguments.hapt, subjects=2)))
    for target in ("host", "stm32") if arguments.verify else ("host",):
        print(hartool.verify(model, testing, target=target))


if __name__ == "__main__":
    main()

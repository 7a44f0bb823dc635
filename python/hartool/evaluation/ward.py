"""The kinds of error of Ward and others, which tell a late edge from a wrong event."""

from typing import Any

import numpy as np

from hartool.fixed.arithmetic import Array

# These are indexed by how many of a wrong stretch's two neighbours are right.
EXTRA = ("insertion", "overfill", "merge")
MISSING = ("deletion", "underfill", "fragmentation")
KINDS = ("overfill", "underfill", "merge", "insertion", "fragmentation", "deletion")


def ward_errors(truth: Array, guesses: Array, sequences: Array, null: str | None) -> dict[str, Any]:
    """Count the windows with each kind of error.

    Under `per_class`, each class stands against all the others. In the totals, one activity taken
    for another is a substitution, so the other kinds need a Null class.
    """
    total = dict.fromkeys(KINDS, 0)
    per_class = {}
    with_null = (truth == null) | (guesses == null)
    for label in np.union1d(truth, guesses).tolist():
        if label != null:
            kinds = _kinds(truth == label, guesses == label, sequences)
            per_class[label] = {kind: int((kinds == kind).sum()) for kind in KINDS}
            total = {kind: n + int((kinds[with_null] == kind).sum()) for kind, n in total.items()}
    return {
        "correct": int((truth == guesses).sum()),
        **total,
        "substitution": int(((truth != guesses) & ~with_null).sum()),
        "per_class": per_class,
    }


def _kinds(truth: Array, guesses: Array, sequences: Array) -> Array:
    """Return each window's kind of error, or an empty text."""
    states = 2 * truth + guesses  # 0 is rightly absent, 1 extra, 2 missing and 3 a hit
    joined = np.diff(sequences) == 0
    firsts = np.flatnonzero(np.append(True, (np.diff(states) != 0) | ~joined))
    is_hit, touches = states[firsts] == 3, joined[firsts[1:] - 1]
    neighbours = np.append(0, is_hit[:-1] & touches) + np.append(is_hit[1:] & touches, 0)
    names = np.array([[""] * 3, EXTRA, MISSING, [""] * 3])[states[firsts], neighbours]
    return np.repeat(names, np.diff([*firsts, len(states)]))

"""Running a model on recordings: its decisions, its scores, its exactness and its cost."""

from typing import Any

# These are here, since the command line names them before it loads any numerical library.
MEASURES = (
    "macro_f1",
    "weighted_f1",
    "weighted_f1_without_null",
    "kappa",
    "accuracy",
    "weighted_auc",
)


def caveats(result: dict[str, Any]) -> list[str]:
    """Put into words what a result's scores do not speak for."""
    parts, at_edges = [], 0.0
    for label, lost in result["left_out"].items():
        if lost["seconds"] == lost["of_seconds"]:
            parts.append(f"all of {label} ({lost['seconds']:,.1f} s)")
        elif lost["takes"]:
            takes = f"{lost['takes']} of {lost['of_takes']} takes of {label}"
            parts.append(f"{takes} ({lost['seconds']:,.1f} of {lost['of_seconds']:,.1f} s)")
        else:
            at_edges += lost["seconds"]
    parts += [f"{at_edges:,.1f} s at the edges of takes"] if at_edges else []
    lines = [f"Labelled time that no score covers: {'; '.join(parts) or 'none'}."]
    if few := result["few_windows"]:
        counts = ", ".join(f"{label} ({count})" for label, count in few.items())
        lines.append(f"These rest on a handful of cases: {counts}.")
    return lines

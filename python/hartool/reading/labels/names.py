"""Labels from the names of files or folders."""

import logging
import re
from collections import Counter

import numpy as np

from hartool.reading.labels.item import Item
from hartool.reading.recording import Dataset, in_natural_order

log = logging.getLogger(__name__)

# With this many classes for each file or more, names are unlikely to be those of activities.
A_CLASS_A_FILE = 0.7
# Names are taken for labels unasked only if one of them starts like this.
ACTIVITY = re.compile(
    r"(?i)\b(walk|run|jog|sit|stand|lying|lie|lay|idle|still|rest|sleep|fall|jump|cycl|bik|"
    r"(up|down)?stair|wave|shake|squat)"
)


def names_of(items: list[Item], kind: str) -> list[str]:
    """Return the label that each item's folder or file name gives.

    If all the files have a dot in their names, the label is what comes before it. Otherwise it is
    the name without its numbers, and without the words that all the names share.
    """
    if kind == "folder":
        return [item.place.parent.name or item.place.name for item in items]
    stems = [item.place.name.partition(".")[0] for item in items]
    if all("." in item.place.name for item in items):
        return stems
    words = [
        [w for part in re.split(r"[-_ ]+", stem) if (w := part.rstrip("0123456789")).isalpha()]
        for stem in stems
    ]
    counts = Counter(word for own in words for word in set(own))
    own_words = [[word for word in own if counts[word] < len(items)] for own in words]
    words = own_words if all(own_words) else words
    return ["_".join(own) or stem for own, stem in zip(words, stems, strict=True)]


def label_by_name(items: list[Item], names: list[str], guess: str) -> None:
    for (sheet, _, _), name in zip(items, names, strict=True):
        sheet.labels = (name,), np.zeros(len(sheet.values), np.int32)
        sheet.guesses += [guess] * bool(guess)


def warn_of_a_class_a_file(dataset: Dataset) -> None:
    """Warn where names seem to tell takes apart, not activities. Only their author can be sure."""
    named = {r.name: r for r in dataset.recordings if r.labelled_by}
    classes = in_natural_order({recording.label_names[0] for recording in named.values()})
    if len(classes) > 1 and len(classes) >= A_CLASS_A_FILE * len(named):
        kind = next(iter(named.values())).labelled_by
        log.warning(
            "the %s names give %d classes for %d files (%s), about a class a file; if those are "
            "not the activities, put each activity's files in a folder and give --labels folder",
            *(
                kind,
                len(classes),
                len(named),
                ", ".join(classes[:5] + ["..."] * (len(classes) > 5)),
            ),
        )

"""The models that `compare` is given by name, such as `welm:nodes=256` or `logistic/ovo`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from hartool.comparison.classifiers import (
    FLAT_DECOMPOSITIONS,
    HOST_LEARNERS,
    REJECTING,
    Guesses,
    decomposed,
    fit_and_guess,
)
from hartool.errors import InputError
from hartool.features.front_end import FrontEnd
from hartool.models.families import RECIPES
from hartool.models.folds import TrainingRows
from hartool.models.hierarchy.estimators import (
    HierarchyEnsemble,
    NestedDichotomy,
    RandomDichotomies,
)
from hartool.models.hierarchy.text import as_hierarchy, to_text
from hartool.models.hierarchy.tree import Hierarchy
from hartool.models.learners.recipe import LEARNERS, SETTINGS, make_learner
from hartool.models.model import Model
from hartool.training.recipes import fitter, has_own_memory, is_by_trial
from hartool.training.rows import trace_rows

DECOMPOSITIONS = (*FLAT_DECOMPOSITIONS, "random", "hierarchy", "ensemble")
RANDOM_MEMBERS = 5


@dataclass(frozen=True)
class Candidate:
    name: str
    base: str
    decomposition: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    hierarchies: tuple[Hierarchy, ...] = ()
    remembers: bool = False

    @property
    def is_fixed_point(self) -> bool:
        return self.decomposition is None and self.base in RECIPES

    @property
    def by_trial(self) -> bool:
        return self.is_fixed_point and is_by_trial(self.base)

    def learner(self) -> Any:
        if self.base in LEARNERS:
            if unknown := set(self.options) - set(SETTINGS):
                known = ", ".join(SETTINGS)
                raise InputError(f"{self.name}: a learner takes {known}, not {min(unknown)}")
            return make_learner(self.base, **self.options)
        try:
            return HOST_LEARNERS[self.base]().set_params(**self.options)
        except ValueError as error:
            raise InputError(f"{self.name}: {error}") from error

    def options_for(self, classes: list[str]) -> dict[str, Any]:
        """Give its options, with its hierarchies cut down to the classes that training has."""
        texts = [to_text(hierarchy.restricted(classes)) for hierarchy in self.hierarchies]
        return {"hierarchy": texts, **self.options} if texts else self.options

    def guess(
        self,
        front_end: FrontEnd,
        training: TrainingRows,
        testing: TrainingRows,
        null: str | None,
        seed: int,
    ) -> Guesses:
        """Fit on `training` and classify every row of `testing`, without reading its labels."""
        options = self.options_for(np.unique(training.labelled().labels).tolist())
        if self.is_fixed_point:
            model = Model(front_end, fitter(self.base, options)(training, seed))
            return guesses_of(model, testing)

        texts = options.get("hierarchy", [])
        training, how = training.labelled(), self.decomposition
        if how is None or how in FLAT_DECOMPOSITIONS:
            classifier = decomposed(self.learner(), how or "multi", seed)
            rejected = null if how is None and self.base in REJECTING else None
            return fit_and_guess(
                classifier, training.features, training.labels, testing.features, rejected
            )
        estimator = {
            "random": RandomDichotomies(
                self.learner(), len(texts) if len(texts) > 1 else RANDOM_MEMBERS
            ),
            "hierarchy": NestedDichotomy(self.learner(), *texts[:1]),
            "ensemble": HierarchyEnsemble(self.learner(), texts),
        }[how].set_params(random_state=seed)
        shares = estimator.fit_rows(training).predict_proba(testing.features)
        return Guesses(estimator.classes_[shares.argmax(axis=1)], shares, estimator.classes_)


def guesses_of(model: Model, testing: TrainingRows) -> Guesses:
    _, scores, winners, _ = trace_rows(model, testing)
    classes = np.array(model.labels)
    return Guesses(classes[winners], model.decide.shares(scores), classes)


def read_hierarchies(given: Sequence[Any], labels: Sequence[str]) -> dict[str, Hierarchy]:
    found = {}
    for number, item in enumerate(given, start=1):
        hierarchy, source = as_hierarchy(item)
        hierarchy.check_classes(labels, source)
        name = Path(source).stem if Path(source).is_file() else str(number)
        found[name if name not in found else f"{name}-{number}"] = hierarchy
    return found


def parse_candidates(names: Sequence[str], hierarchies: dict[str, Hierarchy]) -> list[Candidate]:
    candidates = [own for name in names for own in _parse(name, hierarchies)]
    if not candidates or len({candidate.name for candidate in candidates}) < len(candidates):
        raise InputError("name each model once with --models, such as welm,dwcrf,logistic/ovo")
    detectors = [candidate.name for candidate in candidates if candidate.by_trial]
    if others := detectors and [c.name for c in candidates if not c.by_trial]:
        raise InputError(
            f"{detectors[0]} is scored on whether each trial raised an alarm, and {others[0]} on "
            "each window's label, so the two cannot be tested against each other; compare them in "
            "separate runs, or compare detectors, as in --models awelm,awelm:learner=logistic"
        )
    return candidates


def _parse(name: str, hierarchies: dict[str, Hierarchy]) -> list[Candidate]:
    head, *settings = name.split(":")
    base, _, how = head.lower().partition("/")
    base = base.replace("-nn", "nn")
    options = {
        key.replace("-", "_"): _value(text) for key, _, text in (s.partition("=") for s in settings)
    }
    known = [*LEARNERS, *HOST_LEARNERS] if how else [*RECIPES, *HOST_LEARNERS]
    if base not in known:
        raise InputError(
            f"unknown {'learner' if how else 'model'} {base!r}; choose from {', '.join(known)}"
        )
    if how == "all":
        wanted = [own for own in DECOMPOSITIONS if own != "ensemble" or len(hierarchies) > 1]
        names = [":".join([f"{base}/{own}", *settings]) for own in wanted]
        return [candidate for own in names for candidate in _parse(own, hierarchies)]
    if how not in ("", *DECOMPOSITIONS):
        raise InputError(
            f"unknown decomposition {how!r}; choose from {', '.join(DECOMPOSITIONS)} or all"
        )
    if how == "ensemble" and len(hierarchies) < 2:
        raise InputError(f"{name} needs two or more --hierarchy files")

    takes_them = how in ("random", "hierarchy", "ensemble") or head == "hierarchy"
    remembers = str(options.pop("memory", "no")).lower() not in ("no", "false", "0")
    candidate = Candidate(
        name, base, how or None, options, tuple(hierarchies.values()) * takes_them, remembers
    )
    # Options are checked now, not after the first fold.
    if remembers and (not candidate.is_fixed_point or has_own_memory(base)):
        raise InputError(f"{name}: {head} cannot be given a memory; leave out :memory")
    if candidate.is_fixed_point:
        fitter(base, {key: own for key, own in options.items() if not (remembers and key == "lag")})
    else:
        candidate.learner()
    if how == "hierarchy" and len(hierarchies) > 1:
        return [
            replace(candidate, name=f"{name} {own}", hierarchies=(tree,))
            for own, tree in hierarchies.items()
        ]
    return [candidate]


def _value(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text

"""scikit-learn's estimator checks as test cases."""

import pytest
from sklearn.utils.estimator_checks import parametrize_with_checks

# scikit-learn skips this one unless SciPy is started in an experimental mode.
NEVER_RUNS = "check_array_api_input"


def each_check(estimators, left_out=()):
    mark = parametrize_with_checks(estimators)
    names = (NEVER_RUNS, *left_out)
    cases = [case for case in mark.args[1] if not any(name in repr(case[1]) for name in names)]
    return pytest.mark.parametrize(("estimator", "check"), cases, ids=mark.kwargs["ids"])

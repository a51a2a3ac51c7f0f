"""The quick functions against the libraries' own."""

import numpy as np
import pytest
from scipy import stats

from helpers import compiled
from upswing.questions.alarms.tails import at_least, exactly
from upswing.support.kernels import bind

SOURCE = """
#include "questions/alarms/adaptive/functions.h"

KERNEL(float, of_log, float value) { return quick_log(value); }
KERNEL(float, of_log1p, float value) { return quick_log1p(value); }
KERNEL(float, of_exp, float value) { return quick_exp(value); }
KERNEL(float, of_density, float count, float mean, float excess) {
    return density(count, log_poisson_peak(count), mean, excess);
}
"""


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return compiled(SOURCE, tmp_path_factory.mktemp("functions"))


@pytest.mark.parametrize(
    ("exact", "values"),
    [
        (np.log, np.geomspace(1e-20, 1e20, 200)),
        (np.log1p, np.geomspace(1e-12, 1e12, 200)),
        (np.exp, np.linspace(-59, 80, 200)),
    ],
)
def test_the_elementary_functions_keep_five_digits(library, exact, values):
    quick, values = bind(library, f"of_{exact.__name__}"), values.astype(np.float32)
    np.testing.assert_allclose([quick(value) for value in values], exact(values.astype(float)), rtol=1e-5)


@pytest.mark.parametrize("mean", [2.0**-10, 0.25, 3, 40, 5000, 1e7])
@pytest.mark.parametrize("excess", [2.0**-10, 0.5, 30, 1e4])
def test_the_densities_are_the_negative_binomial(library, mean, excess):
    law = stats.nbinom(mean / excess, 1 / (1 + excess))
    counts = law.ppf([0.001, 0.5, 0.999, 1 - 1e-7])
    quick = [bind(library, "of_density")(count, mean, excess) for count in counts]
    np.testing.assert_allclose(quick, law.pmf(counts), rtol=3e-3 if mean > 1e6 else 1e-4)
    given = np.full(4, mean), np.full(4, 1 + excess)
    np.testing.assert_allclose(exactly(counts, *given), at_least(counts, *given) - law.sf(counts), rtol=1e-3)

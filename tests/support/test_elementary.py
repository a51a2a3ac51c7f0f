import numpy as np
import pytest

from helpers import compiled
from upswing.support.kernels import bind

SOURCE = """
#include "support/elementary.h"

KERNEL(double, of_exp, double value) { return simd_exp(value); }
KERNEL(double, of_log, double value) { return simd_log(value); }
"""


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return compiled(SOURCE, tmp_path_factory.mktemp("elementary"))


@pytest.mark.parametrize(
    ("exact", "values"),
    [
        (np.exp, np.linspace(-708, 708, 2_001)),
        (np.exp, np.linspace(-1, 1, 201)),
        (np.log, np.geomspace(1e-300, 1e300, 2_000)),
        (np.log, 1 + np.geomspace(1e-15, 1, 200)),
        (np.log, 1 - np.geomspace(1e-15, 0.5, 200)),
    ],
)
def test_they_keep_fourteen_digits_and_pass_on_nan(library, exact, values):
    own = bind(library, f"of_{exact.__name__}")
    np.testing.assert_allclose([own(value) for value in values], exact(values), rtol=1e-14)
    assert np.isnan(own(np.nan))

import ctypes
import subprocess
import sys

import numpy as np
import pytest

from helpers import compiled
from upswing.support import compiler, kernels

SOURCE = """
#include "support/kernels.h"

KERNEL(double, add_groups, Size rows, Size groups, const double values[rows][2], const Int start[groups + 1],
       bool doubles, double sums[restrict groups]) {
    double total = 0;
    for (Int group = 0; group < groups; group++)
        for (Int row = start[group]; row < start[group + 1]; row++) {
            sums[group] += (values[row][0] + values[row][1]) * (1 + doubles);
            total += values[row][0];
        }
    return total;
}
"""
VALUES, START = np.arange(6.0).reshape(3, 2), np.array([0, 1, 3])


@pytest.fixture(scope="module")
def add_groups(tmp_path_factory):
    return kernels.bind(compiled(SOURCE, tmp_path_factory.mktemp("kernel")), "add_groups")


@pytest.mark.parametrize("values", [VALUES, np.asfortranarray(VALUES), VALUES.astype(np.float32), VALUES.astype(">f8")])
def test_sizes_come_from_the_arrays_and_inputs_are_converted(add_groups, values):
    sums = np.zeros(2)
    assert add_groups(values, START.astype(np.int32), True, sums) == 6
    assert sums.tolist() == [2, 28]


@pytest.mark.parametrize(
    ("values", "start", "sums", "error"),
    [
        (VALUES, START, np.zeros(3), ValueError),
        (VALUES.T, START, np.zeros(2), ValueError),
        (VALUES.ravel(), START, np.zeros(2), ValueError),
        (VALUES, START[:0], np.zeros(0), ValueError),
        (VALUES, START / 1, np.zeros(2), TypeError),
        (VALUES, START, np.zeros(2, np.float32), TypeError),
        (VALUES, START, np.zeros(4)[::2], TypeError),
        (VALUES, START, np.frombuffer(bytes(16)), TypeError),
    ],
)
def test_an_array_that_does_not_fit_the_signature_never_reaches_the_kernel(add_groups, values, start, sums, error):
    with pytest.raises(error):
        add_groups(values, start, False, sums)
    assert not sums.any()


def test_a_change_in_any_source_asks_for_new_libraries(tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "PACKAGE", tmp_path)
    (tmp_path / "inner").mkdir()
    names = set()
    for file, text in [("loop.c", "1"), ("loop.c", "2"), ("inner/step.h", "3")]:
        (tmp_path / file).write_text(text)
        names.add(compiler.library_names()[0])
    assert len(names) == 3


def test_a_compiler_that_does_not_work_is_passed_over(monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    assert compiler.system_compiler() is None


def test_the_instruction_set_is_one_that_was_built():
    assert 0 <= kernels.bind(ctypes.CDLL(kernels.libraries()[0]), "instruction_set")() < len(compiler.INSTRUCTION_SETS)


EVERY_KERNEL = """
import sys
import upswing
from upswing.support import kernels

kernels.libraries = lambda: sys.argv[1:]
panel = upswing.simulate(60, states=["DE", "NJ"]).panel
tables = [upswing.estimate(panel, method, trees=8) for method in ("outlook", "grf", "tcv", "window-3")]
tables += [upswing.trend(panel), upswing.trend(panel, history=True), upswing.forecast(panel, model="autoregression")]
tables += [upswing.alarms(panel), upswing.alarms(panel, clusters=True, permutations=19)]
weeks = upswing.read(upswing.simulate(1_200, states=["DE"], disease="flat").panel.to_frame(), weekly=True)
tables += [upswing.alarms(weeks, "farrington")]
print("".join(table.write_csv() for table in tables))
"""


def test_every_instruction_set_gives_the_same_results():
    runs = [subprocess.check_output([sys.executable, "-c", EVERY_KERNEL, path]) for path in kernels.libraries()]
    assert len(runs[0]) > 10_000 and len(set(runs)) == 1

import os
import pickle
import subprocess
import sys

import pytest

import upswing
from helpers import ROOT

IN_A_POOL = """
import multiprocessing, sys
from upswing import read, UpswingError
from upswing.support import forks

def count(path):
    return len(read(path).dates)

def in_a_fork():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            print(pool.apply_async(count, sys.argv[1:]).get(60))
        except UpswingError as error:
            print(error)

in_a_fork()
print(count(sys.argv[1]))
forks.PATIENCE_SECONDS = 0.2
in_a_fork()
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork on this system")
def test_a_fork_works_until_the_parent_has_used_polars_and_is_then_told_the_cure():
    counts = ROOT / "tests/fixtures/format-1/counts.csv"
    done = subprocess.run([sys.executable, "-c", IN_A_POOL, counts], capture_output=True, text=True)
    before, parent, after = done.stdout.splitlines()
    assert before == parent
    assert 'get_context("spawn")' in after


def test_public_functions_can_still_be_sent_to_a_worker():
    assert pickle.loads(pickle.dumps(upswing.read)) is upswing.read

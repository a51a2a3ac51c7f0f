import subprocess
import sys

WITHOUT_PRIVATE_NAMES = """
import numba, numpy
from numba.core import cpu, event, registry

del next(own for own in cpu.CPUTargetOptions.__mro__ if "_nrt" in vars(own))._nrt
hidden = event.register, registry.cpu_target
del event.register, registry.cpu_target
from upswing.support import compiled
compiled.start_compiler()
event.register, registry.cpu_target = hidden  # Numba itself still needs them.

@compiled.inner_kernel
def first(values):
    return values[0]

@compiled.kernel
def twice_first(values):
    return 2 * first(values)

print(twice_first(numpy.array([21])))
"""


def test_kernels_run_on_a_numba_without_its_private_names():
    done = subprocess.run([sys.executable, "-c", WITHOUT_PRIVATE_NAMES], capture_output=True, text=True)
    assert done.stdout == "42\n", done.stderr

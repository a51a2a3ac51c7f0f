import subprocess
import sys

WITHOUT_PRIVATE_NAMES = """
import numba, numpy
from numba.core import cpu, event, registry, runtime

del next(own for own in cpu.CPUTargetOptions.__mro__ if "_nrt" in vars(own))._nrt
hidden = event.register, registry.cpu_target, runtime.rtsys
del event.register, registry.cpu_target, runtime.rtsys
from upswing.support import compiled
compiled.start_runtime()
event.register, registry.cpu_target, runtime.rtsys = hidden  # Numba itself still needs them.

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


EVERY_KERNEL = """
import upswing

panel = upswing.simulate(60, states=["DE", "NJ"]).panel
tables = [upswing.estimate(panel, method, trees=8) for method in ("outlook", "tlgrf", "tcv", "window-3")]
tables += [upswing.trend(panel), upswing.alarms(panel), upswing.alarms(panel, clusters=True, permutations=19)]
tables += [upswing.forecast(panel, model="autoregression")]
weeks = upswing.read(upswing.simulate(1_200, states=["DE"], disease="flat").panel.to_frame(), weekly=True)
tables += [upswing.alarms(weeks, "farrington")]
print("".join(table.write_csv() for table in tables))
"""


def test_stored_kernels_load_in_a_new_process_and_give_the_same_results():
    first, second = (subprocess.run([sys.executable, "-c", EVERY_KERNEL], capture_output=True) for _ in range(2))
    assert (second.returncode, second.stdout) == (0, first.stdout), second.stderr


def test_a_stored_kernel_of_a_class_that_was_renamed_is_compiled_again(tmp_path):
    source = """
from typing import NamedTuple
from upswing.support.compiled import kernel
class {0}(NamedTuple):
    size: int
@kernel
def twice(pair):
    return 2 * pair.size
print(twice({0}(21)))
"""
    for name in ("Before", "After"):
        (tmp_path / "module.py").write_text(source.format(name))
        done = subprocess.run(
            [sys.executable, "-B", "-c", "import module"], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.stdout == "42\n", done.stderr

"""Compiles the kernels when a wheel is built or the checkout is installed."""

import runpy
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

COMPILER = runpy.run_path(str(Path(__file__).parent / "src/upswing/support/compiler.py"))


class KernelsHook(BuildHookInterface):
    def dependencies(self):
        """Few laptops have a C compiler. Zig's comes from PyPI, for the build only."""
        return [] if COMPILER["system_compiler"]() else ["ziglang>=0.14,<0.18"]

    def initialize(self, version, build_data):
        if version == "editable":
            COMPILER["build"]()
            return
        self.scratch = tempfile.TemporaryDirectory()  # It lasts as long as the hook.
        COMPILER["build"](Path(self.scratch.name))
        build_data["force_include"][self.scratch.name] = "upswing/support/libraries"
        build_data.update(pure_python=False, infer_tag=True)

"""Compiles the kernels when a wheel is built or the checkout is installed."""

import runpy
import sysconfig
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

COMPILER = runpy.run_path(str(Path(__file__).parent / "src/upswing/support/compiler.py"))


class KernelsHook(BuildHookInterface):
    def dependencies(self):
        """Few laptops have a C compiler. Zig's comes from PyPI, for the build only."""
        return [] if COMPILER["system_compiler"]() else ["ziglang>=0.14,<0.18"]

    def initialize(self, version, build_data):
        COMPILER["build"]()
        if version != "editable":
            build_data["artifacts"] += COMPILER["library_names"]()
            build_data["pure_python"] = False
            build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")

"""Builds the package's C files into shared libraries. The installer runs this file alone, so it needs only Python."""

import os
import platform
import shlex
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
LIBRARIES = PACKAGE / "support" / "libraries"
ZIG = [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline"]

# One install may serve a cluster's unlike machines, so each instruction set has its own library.
_AVX2 = ["-mavx2", "-mbmi", "-mbmi2"]
_AVX512 = [*_AVX2, "-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl", "-mprefer-vector-width=512"]
INSTRUCTION_SETS = [[], _AVX2, _AVX512] if platform.machine().lower() in ("x86_64", "amd64") else [[]]

# Without fused multiply-adds, all instruction sets give the same bits. The other two flags allow SIMD.
_ARITHMETIC = ["-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
_FLAGS = ["-std=gnu11", "-O3", "-g0", "-fPIC", "-fvisibility=hidden", *_ARITHMETIC]


def _sources() -> list[Path]:
    return sorted(PACKAGE.rglob("*.[ch]"), key=Path.as_posix)


def library_names() -> list[str]:
    """They hold a checksum of the sources, so that a library of other sources is never loaded."""
    checksum = zlib.crc32(b"".join(path.read_bytes() for path in [*_sources(), Path(__file__)]))
    suffix = {"win32": "dll", "darwin": "dylib"}.get(sys.platform, "so")
    return [f"kernels-{checksum:08x}-{number}.{suffix}" for number in range(len(INSTRUCTION_SETS))]


def compile_library(command: list[str], sources: list[Path], library: Path, flags: Sequence[str] = ()) -> None:
    """Linking goes without the instruction set's `flags`, or Zig would build its runtime anew for each."""
    environment = {name: str(library.parent) for name in ("ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR")} | os.environ

    def run(*arguments: str | Path) -> None:
        done = subprocess.run([*command, *arguments], capture_output=True, text=True, errors="replace", env=environment)
        if done.returncode:
            raise OSError(f"{shlex.join(command)} failed; set CC to a gcc or clang that works. It said: {done.stderr}")

    objects = {path: f"{library}-{number}.o" for number, path in enumerate(sources) if path.suffix == ".c"}
    for source, made in objects.items():
        run(*_FLAGS, *flags, f"-I{PACKAGE}", "-c", source, "-o", made)
    run("-O2", "-g0", "-shared", *objects.values(), "-o", library, "-lm")


def system_compiler() -> list[str] | None:
    """`$CC`, or on Linux a `cc` that works. MSVC lacks C99's arrays, and macOS's `cc` may only ask to be installed."""
    if stated := os.environ.get("CC", "").strip():
        command = shlex.split(stated, posix=os.name == "posix")
    elif sys.platform in ("win32", "darwin"):
        return None
    else:
        command = ["cc"]
    with tempfile.TemporaryDirectory() as folder:
        try:
            compile_library(command, [PACKAGE / "support/processor.c"], Path(folder, "trial"), INSTRUCTION_SETS[-1])
        except OSError:
            return None
    return command


def build(folder: Path = LIBRARIES) -> None:
    """Other processes may be building or loading at the same time, so each library appears whole."""
    command, names = system_compiler() or ZIG, library_names()
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:

        def make(name: str, flags: list[str]) -> None:
            compile_library(command, _sources(), Path(scratch, name), flags)
            Path(scratch, name).replace(folder / name)

        with ThreadPoolExecutor() as pool:
            list(pool.map(make, names, INSTRUCTION_SETS))
    for outdated in set(folder.glob("kernels-*")) - {folder / name for name in names}:
        with suppress(OSError):  # Windows keeps a library that is in use.
            outdated.unlink()

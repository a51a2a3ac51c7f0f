"""Puts a site in its folder so that a failure leaves the old one whole, and nobody else's file is touched."""

import hashlib
import json
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from upswing.support.errors import UpswingError
from upswing.support.files import check_writable, write_text

_LIST = re.compile(r'<meta name="upswing-files" content=\'(\[.*?\])\'>')
_OWN_NAME = re.compile(r"assets/[a-z]+-[0-9a-f]{12}\.(js|css)")


def earlier_files(folder: Path) -> list[str]:
    """The assets of the site that is there now, which its page lists."""
    index = folder / "index.html"
    if os.path.isfile(folder):  # noqa: PTH113, since it never raises
        raise UpswingError(f"{folder} is a file. Give --out a folder.")
    check_writable("--out", index)
    if not index.exists():
        return []
    with suppress(OSError, ValueError):
        if listed := _LIST.search(index.read_text(encoding="utf-8", errors="replace")):
            return [name for name in json.loads(listed[1]) if _OWN_NAME.fullmatch(str(name))]
    raise UpswingError(f"{index} is not an Upswing report, and would be overwritten. Move it, or choose another --out.")


def check_brief(brief: str | os.PathLike[str] | None) -> None:
    if brief is None:
        return
    path = Path(brief)
    check_writable("--brief", path)
    if path.suffix.lower() != ".docx" or path.is_dir():
        raise UpswingError(f"--brief is {path}. Give a file name that ends in .docx.")


def publish(folder: Path, assets: dict[str, str], page: Callable[[dict[str, str], str], str]) -> Path:
    """`page` gets the address of each asset, and a tag for its head.

    Assets are named by their content, so the old page keeps its own until the new one replaces it in one step.
    """
    earlier, addresses = earlier_files(folder), {}
    for name, text in assets.items():
        stem, suffix = name.split(".")
        addresses[name] = f"assets/{stem}-{hashlib.sha256(text.encode()).hexdigest()[:12]}.{suffix}"
    current = list(addresses.values())
    unwanted = {address for address in current if not (folder / address).exists()}
    try:
        for name, address in addresses.items():
            write_text(folder / address, assets[name])
        write_text(
            folder / "index.html", page(addresses, f"<meta name=\"upswing-files\" content='{json.dumps(current)}'>")
        )
        unwanted = set(earlier) - set(current)
    finally:
        for address in unwanted:
            with suppress(OSError):
                (folder / address).unlink()
    return folder / "index.html"

"""The sources of `report`, which may be parts of one table or signals of their own."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import upswing
from upswing.cli.options import Input
from upswing.support.errors import UpswingError
from upswing.support.text import printable

_PLAN = ".toml"
_MOSTLY = 0.8
_OWN_OPTIONS = (
    "Options apply to every file. If one needs its own, save them with `upswing check FILE ... --save NAME.toml`, "
    "and give NAME.toml in its place."
)


class _Signal(NamedTuple):
    sources: list[str]
    read: Any  # a Panel or Panels

    @property
    def panel(self) -> "upswing.Panel":
        return next(iter(self.read.values())) if isinstance(self.read, upswing.Panels) else self.read


def _named(source: str) -> tuple[str | None, str]:
    """NAME=FILE, unless that is a path or an address itself."""
    name, equals, rest = source.partition("=")
    is_named = equals and name.strip() and rest and "://" not in name and not Path(source).exists()
    return (name.strip(), rest) if is_named else (None, source)


def _is_plan(source: str) -> bool:
    return source.lower().endswith(_PLAN)


def _read(reading: Input, sources: list[str]) -> _Signal:
    """A signal that lags the others may end before --as-of, which `read` refuses."""
    if len(sources) == 1 and _is_plan(sources[0]):
        reading, files = replace(reading, config=sources[0]), []
    else:
        files = sources
    try:
        return _Signal(sources, reading.read(files, quietly=True))
    except UpswingError:
        if reading.as_of:
            from upswing.data.dates import to_date

            whole = _Signal(sources, replace(reading, as_of=None).read(files, quietly=True))
            if whole.panel.known_on < to_date(reading.as_of):
                return whole
        raise


def _are_concurrent(one: "upswing.Panel", other: "upswing.Panel") -> bool:
    """Unlike one year's file and the next, which share a few dates at most."""
    shared = min(one.days[-1], other.days[-1]) - max(one.days[0], other.days[0])
    return bool(2 * shared > min(own.days[-1] - own.days[0] for own in (one, other)))


def _are_alike(one: "upswing.Panel", other: "upswing.Panel") -> bool:
    return one.measure == other.measure and (one.label == other.label or not _are_concurrent(one, other))


def _are_releases(one: "upswing.Panel", other: "upswing.Panel") -> bool:
    """Of one series, in which most values stay as they were."""
    import numpy as np

    _, *rows = np.intersect1d(one.areas["area"].to_list(), other.areas["area"].to_list(), return_indices=True)
    _, *dates = np.intersect1d(one.days, other.days, return_indices=True)
    first, second = (own.values[np.ix_(*at)] for own, *at in zip((one, other), rows, dates, strict=True))
    both = (first > 0) & (second > 0)
    return bool(both.any() and np.mean(first[both] == second[both]) > _MOSTLY)


def _joined(reading: Input, alike: list[_Signal]) -> list[_Signal]:
    """As one table, unless they give other values for the same dates, as two diseases' cases do."""
    if len(alike) == 1:
        return alike
    try:
        return [_read(reading, [source for signal in alike for source in signal.sources])]
    except UpswingError:
        first, *others = (signal.panel for signal in alike)
        if all(_are_concurrent(first, other) and not _are_releases(first, other) for other in others):
            return alike
        raise


def _told_apart(reading: Input, sources: list[str]) -> list[_Signal]:
    kinds: list[list[_Signal]] = []
    for source in sources:
        try:
            signal = _read(reading, [source])
        except UpswingError:  # A file of deaths, for one, means nothing without its cases.
            return [_read(reading, sources)]
        kind = next((own for own in kinds if _are_alike(own[0].panel, signal.panel)), None)
        kinds.append([signal]) if kind is None else kind.append(signal)
    return [signal for alike in kinds for signal in _joined(reading, alike)]


def _by_name(reading: Input, sources: list[str]) -> dict[str, _Signal]:
    """Those without a name go by their file's, or by their whole path where that would not tell them apart."""
    named: dict[str, list[str]] = {}
    unnamed: list[str] = []
    for name, source in map(_named, sources):
        (unnamed if name is None else named.setdefault(name, [])).append(source)
    signals = [_read(reading, [source]) for source in unnamed if _is_plan(source)]
    files = [source for source in unnamed if not _is_plan(source)]
    signals += _told_apart(reading, files) if len(files) > 1 else [_read(reading, [source]) for source in files]
    stems = [Path(Path(signal.sources[0]).name.removesuffix(".gz")).stem for signal in signals]
    found = {name: _read(reading, own) for name, own in named.items()}
    for stem, signal in zip(stems, signals, strict=True):
        found[stem if stem and [*stems, *named].count(stem) == 1 else signal.sources[0]] = signal
    given = [source for _, source in map(_named, sources)]
    return dict(sorted(found.items(), key=lambda item: given.index(item[1].sources[0])))


def read_signals(reading: Input, sources: list[str]) -> Any:
    """What `Input.read` gives, or if there are several signals, that for each by its name."""
    is_plain = not any(_named(source)[0] or _is_plan(source) for source in sources)
    if is_plain and (len(sources) == 1 or reading.config or reading.version_from_name or "-" in sources):
        return reading.read(sources)
    try:
        signals = {name: signal.read for name, signal in _by_name(reading, sources).items()}
    except UpswingError as error:
        if len(sources) > 1:
            error.args = (f"{error}\n{_OWN_OPTIONS}",)
        raise
    for name, read in signals.items():
        lead = f"Read {name}, as a signal of its own:" if len(signals) > 1 else "Read"
        print(printable("\n".join([f"{lead} {read.description()}.", *read.account.lines()])), file=sys.stderr)
    return signals if len(signals) > 1 else next(iter(signals.values()))

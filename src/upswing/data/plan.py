"""How a source is read: every option of `read`, as a value that can be printed, saved and given back."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self

from upswing.support.errors import UpswingError, suggestion
from upswing.support.files import write_text
from upswing.support.text import shell_word

FORMAT_VERSION = 1
NONE = "none"  # given for a column or a list, it says that there is none to look for
YEAR_TO_DATE = "year-to-date"  # running totals that begin again with each year or season
CHOICES = {
    "measure": ("count", "share", "level"),
    "counts": ("cumulative", "new", YEAR_TO_DATE),
    "out_of": ("100", "1"),
    "versions": ("replace", "add"),
    "absent": ("zero", "unreported"),
    "duplicates": ("sum", "drop", "mean"),
    "date_order": ("dmy", "mdy"),
    "week_system": ("mmwr", "iso"),
    "week_dates": ("start", "end"),
    "calendar": ("gregorian", "ethiopian"),
    "decimal": ("point", "comma"),
}
_PATHS = ("sources", "features", "holidays")
_LISTS = (*_PATHS, "sheet", "missing", "sum", "skip_column", "total_area")
_SWITCHES = ("line_list", "version_from_name", "totals", "weekly", "monthly", "keep_strays", "exact_names")


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


@dataclass(frozen=True, repr=False)
class Plan:
    """None leaves an option to be inferred. `str()` gives the TOML that `save` writes."""

    sources: tuple[str, ...] | None = None  # whole paths, or names such as jhu
    features: tuple[str, ...] | None = None
    as_of: str | None = None
    sheet: tuple[str, ...] | None = None
    encoding: str | None = None
    area_column: str | None = None
    name_column: str | None = None
    parent_column: str | None = None
    population_column: str | None = None
    date_column: str | None = None
    year_column: str | None = None
    version_column: str | None = None
    cases_column: str | None = None
    deaths_column: str | None = None
    denominator_column: str | None = None
    skip_column: tuple[str, ...] | None = None
    line_list: bool | None = None
    version_from_name: bool | None = None
    versions: str | None = None
    measure: str | None = None
    label: str | None = None
    counts: str | None = None
    out_of: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] | None = None
    absent: str | None = None
    duplicates: str | None = None
    date_order: str | None = None
    week_system: str | None = None
    season_start: str | None = None
    week_dates: str | None = None
    keep_strays: bool | None = None
    weekly: bool | None = None
    exact_names: bool | None = None
    total_area: tuple[str, ...] | None = None
    totals: bool | None = None
    sum: tuple[str, ...] | None = None
    each: str | None = None
    where: Mapping[str, tuple[str, ...]] | None = None
    monthly: bool | None = None
    calendar: str | None = None
    country: str | None = None
    holidays: tuple[str, ...] | None = None  # files

    @property
    def options(self) -> dict[str, Any]:
        """Those that are set."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def overridden(self, **options: Any) -> Self:
        """With these options in place of its own. Conditions on other columns stay."""
        given = {name: _checked(name, value) for name, value in options.items() if value not in (None, [], (), {})}
        if "where" in given:
            renewed = {column.casefold() for column in given["where"]}
            kept = {column: own for column, own in (self.where or {}).items() if column.casefold() not in renewed}
            given["where"] = kept | given["where"]
        return replace(self, **given)

    def flags(self) -> str:
        """The options as they are typed, without the sources."""
        words = []
        for name, value in self.options.items():
            if name == "where":
                value = tuple(f"{column}={own}" for column, wanted in value.items() for own in wanted)
            if value is True:
                words.append(flag(name))
            elif value is not False and name != "sources":
                words += [f"{flag(name)} {shell_word(own)}" for own in ([value] if isinstance(value, str) else value)]
        return " ".join(words)

    def _toml(self, folder: Path | None = None) -> str:
        import tomli_w

        options: dict[str, Any] = {"format": FORMAT_VERSION} | self.options
        if folder:
            options |= {name: [_relative(path, folder) for path in options[name]] for name in _PATHS if name in options}
        return tomli_w.dumps(options)

    def __repr__(self) -> str:
        return self._toml()

    def save(self, path: str | os.PathLike[str]) -> None:
        """For `read(config=path)` and `--config`. The sources' paths are written relative to the file."""
        write_text(Path(path), "# How Upswing reads these data. Use it with --config.\n" + self._toml(_folder(path)))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        import tomllib

        try:
            options = tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
        except OSError as error:
            raise UpswingError(f"--config {path} cannot be read: {error.strerror}. Check the path.") from None
        except ValueError as error:
            raise UpswingError(f"{path} is not TOML: {error}. Correct it, or write it with check --save.") from None
        version = options.pop("format", FORMAT_VERSION)
        if version != FORMAT_VERSION:
            raise UpswingError(f"{path} has format {version}, and this Upswing reads {FORMAT_VERSION}. Upgrade it.")
        options = {name.replace("-", "_"): value for name, value in options.items()}
        if "value_column" in options:
            options["cases_column"] = options.pop("value_column")
        try:
            plan = cls().overridden(**options)
        except UpswingError as error:
            raise UpswingError(f"In {path}: {error}") from None
        paths = {name: [_whole(own, _folder(path)) for own in getattr(plan, name) or ()] for name in _PATHS}
        return plan.overridden(**paths)


def _texts(value: Any) -> tuple[str, ...]:
    return tuple(map(str, value if isinstance(value, list | tuple) else [value]))


def _checked(name: str, value: Any) -> Any:
    known = [field.name for field in fields(Plan)]
    if name not in known:
        raise UpswingError(f"There is no option {name!r}. Remove it.{suggestion(name, known)}")
    if name in _SWITCHES:
        if value not in (True, False):
            raise UpswingError(f"{name} is {value!r}. Choose true or false.")
        return bool(value)
    if name == "where":
        if not isinstance(value, Mapping):
            raise UpswingError(f"where is {value!r}. Give it a value, or a list of them, for each column.")
        return {str(column): _texts(wanted) for column, wanted in value.items()}
    if name in _LISTS:
        return _texts(value)
    if isinstance(value, list | tuple | Mapping):
        raise UpswingError(f"{flag(name)} is {value!r}. Give it one value.")
    if name in CHOICES and str(value).lower() not in CHOICES[name]:
        *first, last = CHOICES[name]
        raise UpswingError(f"{flag(name)} is {value!r}. Choose {', '.join(first)} or {last}.")
    return str(value).lower() if name in CHOICES else str(value) or None


def _folder(path: str | os.PathLike[str]) -> Path:
    return Path(path).resolve().parent


def _relative(source: str, folder: Path) -> str:
    if not Path(source).is_absolute() or Path(source).anchor != folder.anchor:
        return source
    return Path(os.path.relpath(source, folder)).as_posix()


def _whole(source: str, folder: Path) -> str:
    """A bare word that is no file there is the name of a publisher, or `-` for standard input."""
    is_name = re.fullmatch(r"[a-z-]+", source, re.I) and not (folder / source).exists()
    return source if is_name else os.path.normpath(folder / source)

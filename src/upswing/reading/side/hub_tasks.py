"""What a hubverse hub asks for: the tasks in its `tasks.json`, and the file formats in its `admin.json`."""

import json
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from upswing.reading.side.target_names import Kind, Subject, Units, kind_of, units_in
from upswing.reading.tables.unpacking import file_bytes
from upswing.support.errors import UpswingError

HubSource = str | os.PathLike[str]
QUANTILE, SAMPLE, PMF, CDF = "quantile", "sample", "pmf", "cdf"
_CONFIG = "hub-config"
_MALFORMED = (ValueError, KeyError, IndexError, TypeError, AttributeError, RecursionError)


@dataclass(frozen=True)
class Choices:
    """The values that a column must have, and all that it may have."""

    required: tuple[Any, ...] = ()
    allowed: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Sampling:
    fewest: int
    most: int
    compound: tuple[str, ...] | None  # the columns in which all rows of one sample agree


@dataclass(frozen=True)
class HubTask:
    """One output type of one target of one round's model task."""

    target: str
    kind: Kind
    subject: Subject
    units: Units  # of the series that it is about
    columns: dict[str, Choices]  # the task ids, in the hub's order
    round_column: str  # the one that holds the round's date
    output_type: str
    is_required: bool
    ids: Choices  # quantile levels, categories or thresholds
    ids_as_text: bool  # the type of `output_type_id` in all of the hub's files
    sampling: Sampling | None
    bounds: tuple[float, float]
    whole_values: bool

    def choices(self, column: str) -> Choices:
        return self.columns.get(column, Choices())


@dataclass(frozen=True)
class Hub:
    tasks: list[HubTask]
    folder: Path | None  # if it was given, or its tasks.json lies in it
    file_formats: tuple[str, ...]  # none where its admin.json is not at hand


def _choices(entry: dict[str, Any], kind: Callable[[Any], Any] = str) -> Choices:
    required, optional = (
        tuple(kind(own) for own in entry.get(key) or () if own not in (None, "NA")) for key in ("required", "optional")
    )
    return Choices(required, required + optional)


def _ids_are_text(config: dict[str, Any]) -> bool:
    """The hubverse's rule: the stated type, or else the simplest that holds the ids of every output type."""
    if (stated := config.get("output_type_id_datatype", "auto")) != "auto":
        return bool(stated == "character")
    outputs = [
        output for own in config["rounds"] for task in own["model_tasks"] for output in task["output_type"].values()
    ]
    return any(
        output.get("output_type_id_params", {}).get("type") == "character"
        or any(_choices(output.get("output_type_id", {}), lambda each: isinstance(each, str)).allowed)
        for output in outputs
    )


def _sampling(stated: dict[str, Any]) -> Sampling:
    compound = stated.get("compound_taskid_set")
    return Sampling(
        int(stated["min_samples_per_task"]), int(stated["max_samples_per_task"]), compound and tuple(compound)
    )


def _kind(target: str, about: dict[str, Any], columns: dict[str, Choices]) -> Kind:
    kind, has_horizon = kind_of(target), bool(columns.get("horizon", Choices()).allowed)
    is_by_week = has_horizon and about.get("time_unit", "week") == "week"
    fits = is_by_week if kind in (Kind.VALUE, Kind.RATE_CHANGE) else not has_horizon
    return kind if fits else Kind.OTHER


def _tasks_of(task: dict[str, Any], round_column: str, ids_as_text: bool) -> Iterator[HubTask]:
    columns = {name: _choices(entry, int if name == "horizon" else str) for name, entry in task["task_ids"].items()}
    described = task.get("target_metadata") or []
    for target in columns["target"].allowed if "target" in columns else [described[0]["target_id"]]:
        about: dict[str, Any] = next(
            (own for own in described if (own.get("target_keys") or {}).get("target", target) == target), {}
        )
        kind = _kind(target, about, columns)
        for output_type, output in task["output_type"].items():
            value, ids = output.get("value", {}), output.get("output_type_id") or {}
            stated = output.get("output_type_id_params", {})
            yield HubTask(
                target=str(target),
                kind=kind,
                subject=Subject.named(target, about.get("target_name", "")),
                units=units_in(target if kind is Kind.RATE_CHANGE else f"{target} {about.get('target_units', '')}"),
                columns=columns,
                round_column=round_column,
                output_type=output_type,
                is_required=bool(output.get("is_required", stated.get("is_required"))),
                ids=_choices(ids, (lambda level: round(float(level), 9)) if output_type == QUANTILE else str),
                ids_as_text=ids_as_text,
                sampling=_sampling(stated) if output_type == SAMPLE and stated else None,
                bounds=(float(value.get("minimum", 0)), float(value.get("maximum", "inf"))),
                whole_values=value.get("type") == "integer",
            )


def hub_folder(path: HubSource) -> Path | None:
    """That of the hub which this file or folder lies in."""
    path = Path(path).resolve()
    return next((folder for folder in (path, *path.parents) if (folder / _CONFIG).is_dir()), None)


def _file_formats(path: Path) -> tuple[str, ...]:
    if not path.is_file():
        return ()
    content = file_bytes(path)
    try:
        stated = json.loads(content).get("file_format", ())
        return tuple(name.lower() for name in ([stated] if isinstance(stated, str) else stated))
    except _MALFORMED:
        raise UpswingError(f"{path} is not a hubverse admin.json. Fetch the hub's own again.") from None


def read_hub(source: HubSource) -> Hub:
    """`source` is its tasks.json, or its folder."""
    path = Path(source) / _CONFIG / "tasks.json" if Path(source).is_dir() else Path(source)
    content = file_bytes(path)
    try:
        config = json.loads(content)
        as_text = _ids_are_text(config)
        tasks = [
            found
            for own in config["rounds"]
            if own["round_id_from_variable"]
            for task in own["model_tasks"]
            for found in _tasks_of(task, own["round_id"], as_text)
        ]
    except _MALFORMED:
        raise UpswingError(
            f"{path} is not a hubverse tasks.json. Give the one in the hub's folder hub-config."
        ) from None
    if all(task.kind is Kind.OTHER for task in tasks):
        raise UpswingError(
            f"{path} has no dated round that asks about weeks ahead or a season's peak, which are all that Upswing can "
            "give. Use --format tidy without --hub."
        )
    return Hub(tasks, hub_folder(path), _file_formats(path.with_name("admin.json")))

"""The quantile tasks in a hubverse hub's `tasks.json`."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from upswing.reading.side.target_names import Units, units_in
from upswing.reading.tables.unpacking import file_bytes
from upswing.support.errors import UpswingError

HubSource = str | os.PathLike[str]


@dataclass(frozen=True)
class Choices:
    """The values that a column must have, and all that it may have."""

    required: tuple[Any, ...] = ()
    allowed: tuple[Any, ...] = ()


@dataclass(frozen=True)
class HubTask:
    """One target of one round's model task."""

    target: str
    columns: dict[str, Choices]  # the task ids, in the hub's order
    round_column: str  # the one that holds the round's date
    levels: Choices
    units: Units
    bounds: tuple[float, float]
    whole_values: bool
    levels_as_text: bool  # the type of `output_type_id` in all of the hub's files

    def choices(self, column: str) -> Choices:
        return self.columns.get(column, Choices())


def _choices(entry: dict[str, Any], kind: Callable[[Any], Any] = str) -> Choices:
    required, optional = (tuple(map(kind, entry.get(key) or ())) for key in ("required", "optional"))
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
        or any(_choices(output.get("output_type_id", {}), lambda each: isinstance(each, str) and each != "NA").allowed)
        for output in outputs
    )


def _tasks_of(task: dict[str, Any], round_column: str, levels_as_text: bool) -> list[HubTask]:
    columns = {name: _choices(entry, int if name == "horizon" else str) for name, entry in task["task_ids"].items()}
    if "quantile" not in task["output_type"] or not columns.get("horizon", Choices()).allowed:
        return []
    output, described = task["output_type"]["quantile"], task.get("target_metadata") or []
    value, tasks = output.get("value", {}), []
    for target in columns["target"].allowed if "target" in columns else [described[0]["target_id"]]:
        about: dict[str, Any] = next(
            (own for own in described if (own.get("target_keys") or {}).get("target", target) == target), {}
        )
        if about.get("time_unit", "week") == "week":
            tasks.append(
                HubTask(
                    str(target),
                    columns,
                    round_column,
                    _choices(output["output_type_id"], lambda level: round(float(level), 9)),
                    units_in(f"{target} {about.get('target_units', '')}"),
                    (float(value.get("minimum", 0)), float(value.get("maximum", "inf"))),
                    value.get("type") == "integer",
                    levels_as_text,
                )
            )
    return tasks


def read_hub_tasks(source: HubSource) -> list[HubTask]:
    """`source` is the file, or the hub's folder."""
    path = Path(source) / "hub-config" / "tasks.json" if Path(source).is_dir() else Path(source)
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
    except (ValueError, KeyError, IndexError, TypeError, AttributeError, RecursionError):
        raise UpswingError(
            f"{path} is not a hubverse tasks.json. Give the one in the hub's folder hub-config."
        ) from None
    if not tasks:
        raise UpswingError(
            f"{path} has no dated round that asks for quantiles by weeks ahead, which are all that Upswing can give."
        )
    return tasks

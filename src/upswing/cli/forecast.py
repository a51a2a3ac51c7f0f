from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import upswing
from upswing.cli.correction import Correcting
from upswing.cli.options import Aim, Counts, Input, Out, Tuning, grouped, option
from upswing.cli.output import check_out, say, say_holidays, write
from upswing.support.errors import UpswingError

if TYPE_CHECKING:
    import polars as pl

_HUBS = "Forecast hubs"
LearnFrom = Annotated[
    list[str] | None,
    option("Another series to learn from, such as past seasons or another disease. Repeatable.", "FILE"),
]


def _largest_areas(rows: "pl.DataFrame", areas: "pl.DataFrame") -> "pl.DataFrame":
    """A line for each area and period, with a few levels side by side."""
    import polars as pl

    levels = rows["quantile"].unique().sort().to_list()
    shown = sorted({min(levels, key=lambda level: abs(level - wanted)) for wanted in (0.025, 0.5, 0.975)})
    wide = rows.filter(pl.col("quantile").is_in(shown)).pivot(
        "quantile", index=["area", "target_date", "flags"], values="value"
    )
    wide = wide.sort(pl.col(str(shown[len(shown) // 2])).max().over("area"), descending=True, maintain_order=True)
    named = wide.join(areas.select("area", "name"), on="area", maintain_order="left")
    return named.select("area", "name", "target_date", *map(str, shown), "flags")


def _file_format(hub: str, out: Path | None) -> str:
    """The one that the hub's file is to have."""
    from upswing.reading.side.hub_tasks import read_hub

    allowed, given = read_hub(hub).file_formats, out.suffix.lower()[1:] if out else None
    if allowed and given and given not in allowed:
        raise UpswingError(
            f"--out is {out}, and by its admin.json the hub takes only {' or '.join(allowed)} files. Rename it."
        )
    return next((own for own in ("csv", "parquet") if own == given or (not given and own in allowed)), "csv")


def _read_for_hub(reading: Input, sources: list[str]) -> Any:
    """Files that make no one series, such as admissions and emergency visits, are a series each."""
    try:
        return reading.read(sources)
    except UpswingError:
        if len(sources) == 1:
            raise
    return [reading.read([source]) for source in sources]


def _suggest_name(rows: "pl.DataFrame", out: Path | None, suffix: str) -> None:
    """The round's date is the first date column's, but for the weeks that are forecast."""
    dated = (own for own in rows if own.dtype.is_temporal() and not own.name.startswith("target"))
    date = next(dated)[0]
    if out is None or not out.name.startswith(f"{date}-"):
        say(f"The hub takes this as model-output/TEAM-MODEL/{date}-TEAM-MODEL.{suffix}, with your own team and model.")


@grouped
def forecast(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    aim: Aim,
    correcting: Correcting,
    learn_from: LearnFrom = None,
    hub: Annotated[
        str | None, option("A hub's tasks.json, for its target, levels, horizons and locations.", "TASKS.json", _HUBS)
    ] = None,
    all_targets: Annotated[
        bool, option("With --hub: its samples, categories and peaks too.", None, _HUBS, "--all-targets")
    ] = False,
    model: Annotated[str, option("forest, network, autoregression, baseline or zero.", "NAME")] = "forest",
    samples: Annotated[int | None, option("Give so many whole futures in place of quantiles.", "N")] = None,
    format: Annotated[str, option("tidy, hubverse, covidhub or chap.", "NAME", _HUBS)] = "tidy",
    target_name: Annotated[
        str | None, option('The target\'s name in a hub format, such as "wk inc flu hosp".', "TEXT", _HUBS)
    ] = None,
    choices: Annotated[
        bool,
        option("Give the tiers, settings and weights that were chosen instead.", None, "Autoregression", "--choices"),
    ] = False,
    coefficients: Annotated[
        str | None, option("Give this area's coefficients instead.", "AREA", "Autoregression")
    ] = None,
    out: Out = None,
) -> None:
    """Quantile forecasts of counts, shares or levels for every area.

    Example: upswing forecast counts.csv --target deaths --per day --horizon 14
    """
    check_out(out, *sources, *learn_from or (), hub)
    arguments, inspecting = aim.arguments, choices or coefficients is not None
    if model != "autoregression" and (inspecting or aim.tiers or aim.loss != Aim.loss):
        raise UpswingError(
            "--choices, --coefficients, --tiers and --loss are the autoregression's. Add --model autoregression."
        )
    suffix = "" if hub is None else _file_format(hub, out)
    panel = reading.read(sources) if hub is None or inspecting else _read_for_hub(reading, sources)
    if inspecting:
        own = {name: arguments[name] for name in ("target", "tiers", "loss")}
        write(upswing.inspect_autoregression(panel, coefficients, **own, **tuning.options), out)
        return
    arguments |= correcting.arguments | {"learn_from": learn_from, "hub": hub, "target_name": target_name}
    rows = upswing.forecast(
        panel, model=model, format=format, samples=samples, all_targets=all_targets, **arguments, **tuning.options
    )
    for own in panel if isinstance(panel, list) else [panel]:
        say_holidays(own, 2, 4)
    if hub is not None:
        write(rows, out, exact=True)  # Its texts are the hub's own, and must match.
        _suggest_name(rows, out, suffix)
    elif format == "hubverse" and out is not None and out.suffix.lower() == ".parquet":
        write(rows.cast({"output_type_id": str}), out)  # As text, since a hub's other outputs name categories there.
    else:
        is_shown = format == "tidy" and not samples and out is None and isinstance(panel, upswing.Panel)
        write(rows, out, _largest_areas(rows, panel.areas) if is_shown else None)

"""What programs may rely on. The surface may grow, but nothing in the pinned file may go or change."""

import inspect
import json

import numpy as np
import pytest
import typer

import upswing
from helpers import ROOT, long_table, panel_of
from upswing.cli.commands import make_app
from upswing.papers.growth.registry import METHODS
from upswing.questions.forecast.registry import MODELS
from upswing.settings import Options

PINNED = json.loads((ROOT / "tests/fixtures/public-surface.json").read_text())


def parameters(function):
    return [
        f"{'*' * (each.kind == each.KEYWORD_ONLY)}{name}" + ("" if each.default is each.empty else f"={each.default!r}")
        for name, each in inspect.signature(function).parameters.items()
    ]


def python_surface():
    named = {name: getattr(upswing, name) for name in upswing.__all__}
    surface = {name: parameters(thing) for name, thing in named.items() if inspect.isfunction(thing)}
    for name in upswing.forest.__all__:
        forest = getattr(upswing.forest, name)
        surface |= {
            f"{name}.{method}": parameters(getattr(forest, method))
            for method in ("__init__", "fit", "predict", "weights")
        }
    surface |= {name: list(named[name].__annotations__) for name in ("Explanation", "Findings", "Simulation")}
    panel = ["areas", "dates", "step", "cases", "deaths", "notes", "as_of", "to_frame"]
    panel += ["values", "measure", "label", "plan", "known_on", "period"]
    surface["Panel"] = [name for name in panel if name in upswing.Panel.__annotations__ or hasattr(upswing.Panel, name)]
    return surface | {
        "names": upswing.__all__,
        "options": list(Options.__annotations__),
        "methods": list(METHODS),
        "models": list(MODELS),
    }


def flags(command=None, name="upswing"):
    command = command or typer.main.get_command(make_app())
    surface = {name: [flag for each in command.params for flag in each.opts if flag.startswith("-")]}
    for own_name, own in getattr(command, "commands", {}).items():
        surface |= flags(own, f"{name} {own_name}")
    return surface


def columns(panel, folder):
    growth, then, few = upswing.estimate(panel, trees=4), {"start": "2024-03-30", "end": "2024-03-30"}, {"trees": 4}
    delayed = upswing.simulate(100, states=["DE"], disease="flat").with_delays(3)
    tables = {
        name: upswing.forecast(panel, model="zero", format=name, as_of="2024-03-30")
        for name in ("tidy", "hubverse", "covidhub")
    }
    tables |= {
        "estimate": growth,
        "trend": upswing.trend(panel, generation_time=(5, 2)),
        "trend history": upswing.trend(panel, history=True, generation_time=(5, 2)),
        "season": upswing.season(panel),
        "alarms": upswing.alarms(panel),
        "clusters": upswing.alarms(panel, clusters=True, permutations=9),
        "nowcast": upswing.nowcast(delayed),
        "explain trend": upswing.explain(panel, "Bergen", "trend").weights,
        "rank": upswing.rank(growth, 1),
        "score": upswing.score(tables["tidy"], panel),
        "score all targets": upswing.score(tables["tidy"], panel, all_targets=True),
        "chap": upswing.forecast(panel, model="zero", format="chap", samples=1),
        "check": upswing.check(panel).table,
        "explain": upswing.explain(panel, "Bergen", **few).weights,
        "choices": upswing.inspect_autoregression(panel),
        "coefficients": upswing.inspect_autoregression(panel, "Bergen"),
    }
    listed = growth.head(1).select("area").with_columns(opened=panel.dates[89].item(), closed=panel.last_date)
    months = panel_of(np.arange(50) % 12, 30)
    backtests = {
        "season": upswing.backtest_season(months, "default", out=folder / "season", every=6),
        "trend": upswing.backtest_trend(panel, "no-change", out=folder / "trend", start="2024-03-20"),
        "alarms": upswing.backtest_alarms(panel, "ears-c1", out=folder / "alarms", repeats=1),
        "nowcast": upswing.backtest_nowcast(delayed, out=folder / "nowcast", start="2024-03-01", end="2024-03-01"),
        "growth": upswing.backtest_growth(panel, out=folder / "growth", **then, **few),
        "forecast": upswing.backtest_forecast(panel, "zero", out=folder / "forecast", **then),
        "sensitivity": upswing.backtest_sensitivity(panel, "zero", out=folder / "sensitivity", noise=[0, 1]),
        "ranking": upswing.backtest_ranking(panel, listed, "steady", out=folder / "ranking", **then),
    }
    tables |= {f"backtest {kind}: {name}": table for kind, own in backtests.items() for name, table in own.items()}
    return {name: table.columns for name, table in tables.items()}


@pytest.mark.parametrize("part", ["python", "flags", "columns"])
def test_nothing_that_was_released_is_gone(part, small_panel, tmp_path):
    now = {"python": python_surface, "flags": flags, "columns": lambda: columns(small_panel, tmp_path)}[part]()
    for name, released in PINNED[part].items():
        # An argument that was required may have gained a default.
        kept = [item if item in released else item.partition("=")[0] for item in now[name]]
        assert set(released) <= set(kept), name
        # Programs may rely on the order of arguments and of columns, but not on that of flags.
        assert part == "flags" or [item for item in kept if item in released] == released, name


def test_a_saved_configuration_of_format_1_is_read(write):
    weeks = "".join(f"2025-W0{week};Nordheim;jung;{week}\n2025-W0{week};Nordheim;alt;10\n" for week in (1, 2, 3))
    write(f"Woche;Kreis;Alter;Faelle\n{weeks}", "weeks.csv")
    panel = upswing.read(config=write((ROOT / "tests/fixtures/config-1.toml").read_text(), "upswing.toml"))
    assert (panel.values.tolist(), panel.label, str(panel.last_date)) == ([[11, 12, 13]], "admissions", "2025-01-19")


def test_the_target_of_counts_is_cases_whatever_their_label():
    panel = upswing.read(long_table(7, A=[5, 9, 4, 8] * 5).rename({"cases": "admissions"}), cases_column="admissions")
    assert panel.label == "admissions"
    assert set(upswing.forecast(panel, model="baseline")["target"]) == {"cases"}
    assert set(upswing.forecast(panel, model="baseline", format="hubverse")["target"]) == {"wk inc case"}

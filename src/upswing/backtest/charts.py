"""The plots of the backtests, from their tables."""

from html import escape
from itertools import cycle

import numpy as np
import plotly.graph_objects as go
import polars as pl

from upswing.geography.boundaries import Map
from upswing.geography.shapes import Rings

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
_DASHES = ("solid", "dash", "dot")
_RESIDUAL_COLOURS = ("#2166ac", "#92c5de", "#f2f0eb", "#f4a582", "#b2182b")


def _figure(x_title: str, y_title: str, height: int = 380) -> go.Figure:
    layout = {
        "template": "plotly_white",
        "height": height,
        "margin": {"l": 60, "r": 20, "t": 10, "b": 50},
        "showlegend": True,
    }
    return go.Figure(layout=layout | {"xaxis_title": x_title, "yaxis_title": y_title})


def lines(table: pl.DataFrame, x: str, y: str, by: str, x_title: str, y_title: str) -> go.Figure:
    figure = _figure(x_title, y_title)
    for number, ((name,), rows) in enumerate(table.sort(x).group_by(by, maintain_order=True)):
        style = {
            "color": COLOURS[number % len(COLOURS)],
            "dash": _DASHES[number // len(COLOURS) % len(_DASHES)],
            "width": 1.6,
        }
        mode = "lines" if len(rows) > 40 else "lines+markers"
        figure.add_scatter(x=rows[x].to_list(), y=rows[y].to_list(), name=escape(str(name)), mode=mode, line=style)
    return figure.update_yaxes(rangemode="tozero")


def importance(table: pl.DataFrame) -> go.Figure:
    figure = _figure("Share of splits, weighted by depth", "", 90 + 22 * len(table))
    figure.add_bar(
        x=table["importance"].to_list(),
        y=[escape(label[:70]) for label in table["feature"]],
        orientation="h",
        marker_color=COLOURS[0],
    )
    return figure.update_layout(showlegend=False, yaxis={"autorange": "reversed", "automargin": True})


def calibration(table: pl.DataFrame) -> go.Figure:
    figure = lines(table, "quantile", "observed", "model", "Quantile level", "Share of counts below the quantile")
    return figure.add_scatter(
        x=[0, 1], y=[0, 1], name="calibrated", mode="lines", line={"color": "#888", "dash": "dot"}
    )


def sensitivity(losses: pl.DataFrame, fits: pl.DataFrame, loss: str) -> go.Figure:
    figure = _figure("Noise amplitude", loss)
    for fit, colour in zip(fits.filter(loss=loss).iter_rows(named=True), cycle(COLOURS), strict=False):
        rows = losses.filter(model=fit["model"], perturbed=fit["perturbed"], days=fit["days"]).sort("noise")
        name = f"{fit['model']}, {fit['perturbed']}, {fit['days']} days: slope {fit['slope']:.3g}"
        name += "" if fit["r_squared"] is None else f", R² {fit['r_squared']:.2f}"
        noise = rows["noise"].to_list()
        figure.add_scatter(x=noise, y=rows[loss].to_list(), name=name, mode="markers", marker_color=colour)
        line = [fit["intercept"] + fit["slope"] * amplitude for amplitude in noise]
        figure.add_scatter(x=noise, y=line, mode="lines", line_color=colour, showlegend=False)
    return figure


def outbreak_matrix(spells: pl.DataFrame) -> go.Figure:
    figure = _figure("", "", 90 + 13 * spells["area"].n_unique())
    days = (spells["closed"] - spells["opened"]).dt.total_days() + 1
    names = [escape(name) for name in spells["name"]]
    figure.add_bar(
        base=spells["opened"].cast(pl.String).to_list(),
        x=(days * 86_400_000).to_list(),
        y=names,
        orientation="h",
        marker_color=COLOURS[-1],
    )
    rows = {"autorange": "reversed", "automargin": True, "dtick": 1, "tickfont_size": 10}
    return figure.update_layout(showlegend=False, barmode="overlay", xaxis_type="date", yaxis=rows)


def _outline(rings: Rings) -> dict[str, np.ndarray]:
    points = np.concatenate([part for ring in rings for part in (ring, [[np.nan, np.nan]])]).astype(np.float32)
    return {"x": points[:, 0], "y": points[:, 1]}


def residual_map(errors: pl.DataFrame, shapes: Map) -> go.Figure:
    """Red is underprediction, as in the autoregression paper."""
    residual = errors["residual"].to_numpy()
    inner, outer = (
        float(f"{size:.1g}")
        for size in np.quantile(np.abs(residual[residual != 0]) if residual.any() else [1], [0.5, 0.9])
    )
    classes = np.digitize(np.abs(residual), [inner, outer]) * np.sign(residual).astype(int) + 2
    names = (
        f"{outer:g} or more too high",
        f"{inner:g} or more too high",
        f"within {inner:g}",
        f"{inner:g} or more too low",
        f"{outer:g} or more too low",
    )
    figure = _figure("", "", 560)
    for number, (name, colour) in enumerate(zip(names, _RESIDUAL_COLOURS, strict=True)):
        if rings := [ring for area in errors["area"].filter(classes == number) for ring in shapes.areas.get(area, [])]:
            style = {"fill": "toself", "fillcolor": colour, "line": {"width": 0.2, "color": "#fff"}}
            figure.add_scatter(**_outline(rings), name=name, mode="lines", hoverinfo="skip", **style)
    figure.add_scatter(
        **_outline(shapes.borders),
        mode="lines",
        line={"width": 0.6, "color": "#555"},
        showlegend=False,
        hoverinfo="skip",
    )
    return figure.update_layout(xaxis_visible=False, yaxis={"visible": False, "scaleanchor": "x"})

"""The two entry points that MLproject gives to CHAP."""

import sys
from pathlib import Path

import polars as pl

import upswing
from upswing.questions.forecast.formats import CHAP_SAMPLES
from upswing.reading.side.chap_files import LOCATION, PERIOD, read_chap
from upswing.support.errors import UpswingError, listing, warn
from upswing.support.files import write_text

USAGE = "Give `train TRAIN_DATA MODEL`, or `predict MODEL HISTORIC_DATA FUTURE_DATA OUT_FILE`."


def train(train_data: str, model: str) -> None:
    """`predict` learns from the history that it is handed, so this only checks that the data can be read."""
    panel, _ = read_chap(train_data)
    write_text(Path(model), f"Upswing {upswing.__version__}: {panel.summary()}\n")


def predict(model: str, historic_data: str, future_data: str, out_file: str) -> None:
    panel, wanted = read_chap(historic_data, future_data)
    horizons = panel.calendar.holding(wanted["date"].to_physical().to_numpy()) - len(panel.dates) + 1
    if horizons.min() < 1:
        raise UpswingError(f"{future_data} begins before {historic_data} ends. Give only the periods that follow it.")
    paths = upswing.forecast(panel, horizon=int(horizons.max()), format="chap", samples=CHAP_SAMPLES)
    paths = paths.with_columns(horizon=pl.col(PERIOD).rank("dense").cast(pl.Int64)).drop(PERIOD)
    rows = wanted.with_columns(horizon=horizons).join(
        paths.rename({LOCATION: "area"}), on=["area", "horizon"], how="left", maintain_order="left"
    )
    samples = [name for name in paths.columns if name.startswith("sample_")]
    if len(unknown := rows.filter(pl.col(samples[0]).is_null())[LOCATION].unique(maintain_order=True)):
        # CHAP wants every row, and zeros would claim a certainty that there is not.
        warn(
            f"Nothing was ever reported for {listing(unknown)}. Their samples are those of the other locations in turn."
        )
        codes = paths[LOCATION].unique(maintain_order=True)
        pooled = paths.group_by("horizon").agg(
            pl.col(name).get(number % len(codes)) for number, name in enumerate(samples)
        )
        rows = rows.join(pooled, on="horizon", maintain_order="left").with_columns(
            pl.coalesce(name, f"{name}_right") for name in samples
        )
    write_text(Path(out_file), rows.select(PERIOD, LOCATION, *samples).write_csv())


def main(arguments: list[str]) -> int:
    try:
        match arguments:
            case ["train", train_data, model]:
                train(train_data, model)
            case ["predict", model, historic_data, future_data, out_file]:
                predict(model, historic_data, future_data, out_file)
            case _:
                raise UpswingError(USAGE)
    except UpswingError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

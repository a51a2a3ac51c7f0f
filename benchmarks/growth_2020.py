"""Tables 2 to 6 of the 2020 paper: median RMSE and MAPE for smoothing 3 to 7, on the NYT file."""

import upswing
from harness import FEATURES, NYT, NYT_SPAN, RUNS, show

METHODS = ["window-16", "window-8", "window-4", "window-2", "tlgrf"]
PAPER = {
    3: [(0.3579, 0.0584), (0.3403, 0.0532), (0.3391, 0.0510), (0.3447, 0.0511), (0.2913, 0.0468)],
    4: [(0.3574, 0.0585), (0.3374, 0.0529), (0.3120, 0.0483), (0.3011, 0.0455), (0.2600, 0.0423)],
    5: [(0.3499, 0.0576), (0.3256, 0.0509), (0.2867, 0.0450), (0.2689, 0.0410), (0.2429, 0.0395)],
    6: [(0.3426, 0.0570), (0.3120, 0.0490), (0.2672, 0.0420), (0.2460, 0.0378), (0.2241, 0.0361)],
    7: [(0.3342, 0.0559), (0.2956, 0.0467), (0.2480, 0.0392), (0.2231, 0.0346), (0.2083, 0.0336)],
}

panel, rmse, mape = upswing.read(NYT, FEATURES), [], []
for smoothing, paper in PAPER.items():
    folder = RUNS / f"nyt-smoothing-{smoothing}"
    summary = upswing.backtest_growth(panel, METHODS, out=folder, every=3, smoothing=smoothing, **NYT_SPAN)["summary"]
    for place, (rows, name) in enumerate(((rmse, "rmse"), (mape, "mape"))):
        cells = (
            f"{ours:.{3 + place}f} ({theirs[place]:.{3 + place}f})"
            for ours, theirs in zip(summary[name], paper, strict=True)
        )
        rows.append({"smoothing": smoothing} | dict(zip(METHODS, cells, strict=True)))
show("Median RMSE (the paper's)", rmse)
show("Median MAPE (the paper's)", mape)

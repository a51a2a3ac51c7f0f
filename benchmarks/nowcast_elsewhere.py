"""`nowcast` against plain chain ladders on four other diseases and countries, with the same settings."""

import upswing
from harness import RUNS, show
from nowcast_sets import archive, line_list

MODELS = ["nowcast", "chain-ladder", "pooled-ladder", "uncorrected"]

england = archive("england-districts")
dengue = line_list("puerto-rico-dengue", "onset_week", "report_week")
mpox = line_list("nyc-mpox", "dx_date", "dx_report_date")
flu = archive("flu-admissions")
# England added 81,564 older cases on 2020-07-02, which no nowcast could foresee. Each side is scored by itself.
trials = {
    "England's districts, before the dump": (england.as_of("2020-07-01"), {"back": 7, "every": 2}),
    "England's districts, after it": (england, {"back": 7, "every": 2, "start": "2020-07-03"}),
    "Dengue, Puerto Rico": (dengue, {"back": 4, "every": 11}),
    "Mpox, New York City": (mpox, {"back": 7, "every": 2, "end": "2022-09-30"}),
    "Flu admissions, to 2025-06-30": (flu, {"back": 4, "end": "2025-06-30"}),
    "Flu admissions, later": (flu, {"back": 4, "start": "2025-07-01"}),
}
rows = []
for number, (title, (panel, span)) in enumerate(trials.items()):
    summary = upswing.backtest_nowcast(panel, MODELS, out=RUNS / f"nowcast-elsewhere/{number}", **span)["summary"]
    own = summary.row(0, named=True)
    scores = dict(summary.select("model", "wis").rows())
    rows.append({"data": title} | scores | {f"{width}% coverage": own[f"coverage_{width}"] for width in (50, 95)})
show("Mean WIS, and the coverage of `nowcast`", rows)

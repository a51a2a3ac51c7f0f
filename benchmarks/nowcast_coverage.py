"""Whether nowcasts cover 45% to 60% at 50% and 90% to 97% at 95%, on real archives and where delays change midway."""

from harness import show
from nowcast_sets import further_trials, means, tuning_trials

rows = [{"data": title} | means(trial) for title, trial in (tuning_trials() | further_trials()).items()]
for row in rows:
    row["in range"] = 0.45 <= row["inside_50"] <= 0.6 and 0.9 <= row["inside_95"] <= 0.97
show("Mean WIS, and coverage with ties shared out (inside) and with the ends counted in (coverage)", rows)

"""The whole command beside `trend`, on thousands of areas."""

from harness import DATA, JHU, run_command, show

files = {"US counties": JHU, "Colombia's towns": DATA / "world/colombia-dengue-towns-weekly.parquet"}
commands = (["trend"], ["season"], ["season", "--peak-areas", "0"])
rows = [
    {"data": name} | {" ".join(line): run_command(*line, file)[0] for line in commands} for name, file in files.items()
]
show("Seconds", rows, 1)

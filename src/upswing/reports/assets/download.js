// The table's rows as a CSV file.
"use strict";

// A spreadsheet would run text that starts like a formula, unless an apostrophe comes first.
function csvCell(value) {
  if (typeof value !== "string")
    return value === null ? "" : String(typeof value === "number" ? Number(value.toPrecision(10)) : value);
  const safe = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\n\r\t]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function csvRecord(report, period, row) {
  const shown = (value) => (IS_ROUNDED && value === 0 ? figure(report, value) : value);
  const daily = (value) =>
    report.isCount && value !== null && !IS_ROUNDED ? value / daysIn(report.span(period)) : null;
  return {
    area: row.code,
    name: row.name,
    parent: row.parent,
    date: period.date,
    population: row.population,
    vaccinated_percent: row.vaccinated,
    daily_cases: daily(row.value),
    daily_cases_per_100k: daily(row.per100k),
    [`deaths_in_${PERIOD.name}`]: IS_ROUNDED && row.deaths === 0 ? countText(0) : row.deaths,
    growth_rate: row.rate,
    doubling_days: paceText(row) ? Math.LN2 / row.rate : null,
    trend: row.trend,
    status: row.status,
    flags: row.flags.join("; "),
    label: report.label,
    [`reported_in_${PERIOD.name}`]: shown(row.reported),
    [`expected_in_${PERIOD.name}`]: shown(row.value),
    level: heightWord(row),
    growth_lower: row.lower,
    growth_upper: row.upper,
    p_growing: row.chance,
    alarm: period.alarms ? Boolean(row.alarm) : null,
    ...(HAS_OVERVIEW ? { stratum: report.name } : {}),
  };
}

function download(rows) {
  const records = rows.map((row) => csvRecord(view.report, view.period, row));
  const lines = [Object.keys(records[0]), ...records.map(Object.values)].map((cells) => cells.map(csvCell).join(","));
  const address = URL.createObjectURL(new Blob([`\ufeff${lines.join("\r\n")}\r\n`], { type: "text/csv" }));
  const name = [
    "upswing",
    DATA.simulated && "simulated",
    folded(view.report.name).replace(/\W+/g, "-"),
    view.period.date,
  ];
  element("a", { href: address, download: `${name.filter(Boolean).join("-")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

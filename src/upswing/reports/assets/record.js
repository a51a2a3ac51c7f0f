// How the page's own claims of earlier periods turned out.
"use strict";

const FEW_CHECKS = 20;

const shareOf = (part, all) => (all < FEW_CHECKS ? `${whole(part)} of ${whole(all)}` : percent(part / all));

function trendRecord(report) {
  const words = report.trendRecord;
  if (!words.length) return [element("p", {}, say("noTrendToCheck"))];
  const growing = words.find(({ trend }) => trend === "growing");
  const more = report.isCount ? `more ${report.label}` : "higher values";
  const lead = growing
    ? `The page said “growing” ${counted(growing.said, "time")}, and ${more} followed ${counted(growing.rose, "time")}.`
    : say("neverGrowing");
  return [
    element("p", {}, sentences(lead, say("howChecked"))),
    tableOf(
      [
        {
          title: "The page said",
          show: ({ trend }) => [colourKey(TREND_COLOURS[TRENDS.indexOf(trend)]), TREND_WORDS[TRENDS.indexOf(trend)]],
        },
        { title: "Times", show: ({ said }) => whole(said), number: true },
        { title: "Then rose", show: ({ rose, said }) => shareOf(rose, said), number: true },
        { title: "Then fell", show: ({ fell, said }) => shareOf(fell, said), number: true },
      ],
      words,
    ),
  ];
}

function forecastRecord(report) {
  const horizons = report.forecastRecord;
  if (!horizons.length) return [element("p", {}, "No earlier forecast can be checked yet.")];
  const total = (name) => sum(horizons.map((horizon) => horizon[name]));
  const made = report.forecastsChecked.map((back) => shortSpanName(report.span({ back })));
  const held = total("in95") / total("made");
  const missedUpwards = total("above") > (total("made") - total("in95")) / 2;
  return [
    element(
      "p",
      {},
      sentences(
        `Of the forecasts made with data to ${listed(made)}, ${shareOf(total("in95"), total("made"))} held within their 95% range.`,
        report.rare && "With so few cases, most ranges hold just by including zero.",
        held < 0.85 &&
          total("made") >= FEW_CHECKS &&
          `That is too few: most misses came in ${missedUpwards ? "higher" : "lower"} than forecast.`,
      ),
    ),
    tableOf(
      [
        { title: "Ahead", show: ({ ahead }) => counted(ahead, PERIOD.name) },
        { title: "Forecasts", show: ({ made }) => whole(made), number: true },
        { title: "In 50% range", show: ({ in50, made }) => shareOf(in50, made), number: true },
        { title: "In 95% range", show: ({ in95, made }) => shareOf(in95, made), number: true },
      ],
      horizons,
    ),
  ];
}

function drawTrackRecord() {
  byId("trend-record").replaceChildren(...trendRecord(view.report));
  byId("forecast-record").replaceChildren(...forecastRecord(view.report));
  const { country } = view.report;
  byId("about-holidays").textContent = say(country ? "aboutHolidays" : "aboutNoCountry", { country });
  byId("about-trend").hidden = !IS_TREND;
  byId("about-words").hidden = !view.report.hasChances;
  byId("about-pace").hidden = view.report.hasChances;
  byId("about-late").hidden = !view.report.latest.expected;
}

// How the page's own claims of earlier periods turned out.
"use strict";

const FEW_CHECKS = 20;

const shareOf = (part, all) =>
  all < FEW_CHECKS ? gettext("{part} of {all}", { part: whole(part), all: whole(all) }) : percent(part / all);
const recordTitle = (report) => (report.isSingle ? gettext("Track record") : gettext("Track record, over all areas"));

function growingWords(report, growing) {
  if (!growing)
    return periodText(
      N_("No area was called “growing” in the weeks that can be checked."),
      N_("No area was called “growing” in the months that can be checked."),
    );
  const [said, rose] = [growing.said, growing.rose].map((own) => ngettext("{number} time", "{number} times", own));
  return report.isCount
    ? gettext("The page said “growing” {said}, and more {label} followed {rose}.", {
        said,
        rose,
        label: labelOf(report),
      })
    : gettext("The page said “growing” {said}, and higher values followed {rose}.", { said, rose });
}

function trendRecord(report) {
  const words = report.trendRecord;
  if (!words.length)
    return [
      paragraph(
        periodText(
          N_("No earlier trend can be checked yet: that takes two more weeks."),
          N_("No earlier trend can be checked yet: that takes two more months."),
        ),
      ),
    ];
  const growing = words.find(({ trend }) => trend === "growing");
  const how = periodText(
    N_("Each area's next two weeks are set against its last two."),
    N_("Each area's next two months are set against its last two, allowing for their lengths."),
  );
  const wordCell = (place) => [colourKey(TREND_COLOURS[place]), gettext(TREND_WORDS[place])];
  return [
    paragraph(sentences(growingWords(report, growing), how)),
    tableBlock(
      [
        { title: gettext("The page said"), show: ({ trend }) => wordCell(TRENDS.indexOf(trend)) },
        { title: gettext("Times"), show: ({ said }) => whole(said), number: true },
        { title: gettext("Then rose"), show: ({ rose, said }) => shareOf(rose, said), number: true },
        { title: gettext("Then fell"), show: ({ fell, said }) => shareOf(fell, said), number: true },
      ],
      words,
    ),
  ];
}

function forecastRecord(report) {
  const horizons = report.forecastRecord;
  if (!horizons.length) return [paragraph(gettext("No earlier forecast can be checked yet."))];
  const total = (name) => sum(horizons.map((horizon) => horizon[name]));
  const values = {
    dates: listed(report.forecastsChecked.map((back) => shortSpanName(report.span({ back })))),
    share: shareOf(total("in95"), total("made")),
  };
  const missedUpwards = total("above") > (total("made") - total("in95")) / 2;
  const periods = ({ ahead }) =>
    IS_MONTHLY
      ? ngettext("{number} month", "{number} months", ahead)
      : ngettext("{number} week", "{number} weeks", ahead);
  return [
    paragraph(
      sentences(
        gettext("Of the forecasts made with data to {dates}, {share} held within their 95% range.", values),
        report.rare && gettext("With so few cases, most ranges hold just by including zero."),
        total("in95") / total("made") < 0.85 &&
          total("made") >= FEW_CHECKS &&
          (missedUpwards
            ? gettext("That is too few: most misses came in higher than forecast.")
            : gettext("That is too few: most misses came in lower than forecast.")),
      ),
    ),
    tableBlock(
      [
        { title: gettext("Ahead"), show: periods },
        { title: gettext("Forecasts"), show: ({ made }) => whole(made), number: true },
        { title: gettext("In 50% range"), show: ({ in50, made }) => shareOf(in50, made), number: true },
        { title: gettext("In 95% range"), show: ({ in95, made }) => shareOf(in95, made), number: true },
      ],
      horizons,
    ),
  ];
}

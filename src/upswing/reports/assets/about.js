// The method and its limits, and the credits.
"use strict";

function aboutMethod(report) {
  if (IS_TREND)
    return periodText(
      N_(
        "The trend is the growth of the underlying level now: the next two weeks against the last two. It looks past chance, holidays and backlogs, and an area with few cases draws on its surroundings.",
      ),
      N_(
        "The trend is the growth of the underlying level now: the next two months against the last two. It looks past chance, short months and backlogs, and an area with few cases draws on its surroundings.",
      ),
    );
  const { days, smoothing, least } = report.incidence;
  const values = { method: DATA.method, days, smoothing, least: digits(least, 6) };
  return sentences(
    DATA.method === "outlook"
      ? gettext(
          "The method is {method}. Its trend is the change in incidence that a random forest expects over the coming week.",
          values,
        )
      : gettext("The method is {method}. Its trend is the daily change in the logarithm of incidence.", values),
    smoothing
      ? gettext(
          "Incidence is the sum of the last {days} days, averaged over {smoothing} days, so it turns later than the weekly figure.",
          values,
        )
      : gettext("Incidence is the sum of the last {days} days, so it turns later than the weekly figure.", values),
    gettext("An area is estimated when its incidence is at least {least}.", values),
  );
}

const aboutWords = (report) =>
  report.hasChances
    ? gettext(
        "An area is “growing” when the chance of growth is over 90%, and “likely growing” over 75%; likewise for decline. Between them there is “no clear direction”, which does not mean flat.",
      )
    : gettext(
        "It gives no chance of growth, so “growing” only means doubling in under 56 days, and “declining” halving as fast.",
      );

const aboutReproduction = ({ mean, deviation }) =>
  gettext("R follows from the trend, for a generation time of {mean} days with a standard deviation of {deviation}.", {
    mean: digits(mean, 3),
    deviation: digits(deviation, 3),
  });

const aboutLevel = () =>
  sentences(
    gettext(
      "The level is set against the peaks of the area's earlier seasons: about 6 in 10 reach “moderate”, 1 in 10 “high” and 1 in 40 “very high”. The usual range is what the same time of year brought in up to ten earlier years. An “epidemic” is above that range, at twice the usual or more, and high or lastingly moderate; without earlier years, it is several times the area's own earlier level.",
    ),
    gettext(
      "An “alarm” is more than the area's past and the season lead one to expect, by a margin that chance gives once in 100 times. It is a reason to look, and no proof of an outbreak.",
    ),
  );

const aboutData = ({ latest, country, unmapped }) =>
  sentences(
    latest.expected &&
      periodText(
        N_(
          "The latest weeks are incomplete. The level, trend, forecast and track record allow for reports still to come.",
        ),
        N_(
          "The latest months are incomplete. The level, trend, forecast and track record allow for reports still to come.",
        ),
      ),
    periodText(
      N_("Each earlier week is made from the data up to that week."),
      N_("Each earlier month is made from the data up to that month."),
    ),
    country
      ? gettext("Public holidays ({country}) are allowed for.", { country })
      : periodText(
          N_(
            "No country is known, so no holiday is assumed but those that the data show. The option --country names one.",
          ),
          N_(
            "No country is known, so no holiday is assumed but what the data show as part of the season. The option --country names one.",
          ),
        ),
    gettext("All figures move with testing and reporting as well as with infection."),
    unmapped.length &&
      gettext("Missing from the map, but in the site's table: {names}.", { names: listed(unmapped, 12) }),
  );

const aboutBlocks = (report) => [
  paragraph(
    sentences(aboutMethod(report), aboutWords(report), DATA.generationTime && aboutReproduction(DATA.generationTime)),
  ),
  paragraph(aboutLevel()),
  paragraph(aboutData(report)),
];

const simulatedWarning = () =>
  DATA.simulated && [
    strong(gettext("Simulated data.")),
    " ",
    gettext("These cases are made up. Only the counties are real."),
  ];

function shapesCredit({ kind }) {
  if (kind === "us") return gettext("County shapes: US Census Bureau, by way of us-atlas.");
  if (kind === "dots")
    return gettext("Dots are at the areas' coordinates, moved a little where they would hide each other.");
  return "";
}

const roundingNote = () =>
  IS_ROUNDED && gettext("Counts are rounded down to a multiple of {number}.", { number: DATA.rounding });

// An image travels without the page, so it carries what a reader must know.
const imageNotes = (report, period) =>
  sentences(
    plainText(simulatedWarning()),
    period.sagging && saggingNotice(),
    roundingNote(),
    sentence(dateLine(period, report.credit)),
  );

const imageCaption = (report, period, place) => ({
  subject: `${DATA.title} · ${subjectLine(report, period, place)}`,
  fileName: [report.title, place, period.date],
});

const credits = () =>
  [
    gettext("Data: {credit}.", { credit: DATA.credit }),
    ...new Set(DATA.maps.map(shapesCredit)),
    gettext("Made with Upswing {version}.", { version: DATA.version }),
    // Translators: Shown on every translated page. Say who made yours, and whether anyone has reviewed it.
    !LANGUAGE.isEnglish && gettext("This translation was made by a language model, and no person has reviewed it."),
  ].filter(Boolean);

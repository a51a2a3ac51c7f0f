// The words that come with the data in English: flags, labels and names. Any other is the user's own, and stays.
"use strict";

// Each of the commands' flags, in a reader's words and with its meaning.
const FLAGS = new Map(
  Object.entries({
    backlog: [N_("backlog"), N_("An unusually large report arrived lately. It may be old cases.")],
    "catch-up": [N_("late report"), N_("One report made up for a long silence.")],
    break: [N_("total was reset"), N_("The running total fell by half or more, as when an area is split.")],
    "revised down": [N_("revised down"), N_("The running total was lowered lately.")],
    gaps: [N_("missing reports"), N_("Some recent dates were not reported.")],
    batched: [N_("reports in batches"), N_("Reports come in batches, about weekly.")],
    suppressed: [N_("small counts withheld"), N_("Some small counts were withheld.")],
    "non-detect": [N_("not always detected"), N_("Nothing was detected in some recent samples.")],
    partial: [N_("incomplete sum"), N_("Some of the areas or strata in this sum did not report.")],
    "reported elsewhere": [N_("reported elsewhere"), N_("Its cases are reported as part of a larger unit.")],
    "short history": [N_("short history"), N_("There is little history to learn from, so the interval is wide.")],
    "mostly borrowed": [
      N_("trend of the wider area"),
      N_("Its own counts say little, so the trend is mostly that of its surroundings."),
    ],
    "no recent cases": [
      N_("no recent cases"),
      IS_MONTHLY ? N_("There has been no case for four months.") : N_("There has been no case for four weeks."),
    ],
    "none detected": [
      N_("none detected"),
      IS_MONTHLY
        ? N_("Every value of the last four months was zero.")
        : N_("Every value of the last four weeks was zero."),
    ],
    nowcast: [
      N_("reports still to come"),
      N_("The latest dates are incomplete, and reports still to come are allowed for."),
    ],
    incomplete: [
      N_("incomplete"),
      N_("The last dates are probably incomplete, so the estimate rests on those before."),
    ],
    "few releases": [N_("few releases"), N_("There are too few releases to know the delays well.")],
    unassigned: [N_("area not known"), N_("These cases belong to no one area.")],
    "not reported": [
      N_("not reported"),
      IS_MONTHLY
        ? N_("No report came for this month, which need not mean that there were no cases.")
        : N_("No report came this week, which need not mean that there were no cases."),
    ],
  }),
);

const flagLabel = (flag) => (FLAGS.has(flag) ? gettext(FLAGS.get(flag)[0]) : flag);
const flagMeaning = (flag) => (FLAGS.has(flag) ? gettext(FLAGS.get(flag)[1]) : "");

// The labels of counts. `count` is the text for the number, such as "about 120".
const COUNTED = new Map([
  [N_("cases"), (number, count) => ngettext("{count} case", "{count} cases", number, { count })],
  [N_("deaths"), (number, count) => ngettext("{count} death", "{count} deaths", number, { count })],
  [N_("admissions"), (number, count) => ngettext("{count} admission", "{count} admissions", number, { count })],
  [N_("visits"), (number, count) => ngettext("{count} visit", "{count} visits", number, { count })],
  [N_("calls"), (number, count) => ngettext("{count} call", "{count} calls", number, { count })],
  [N_("detections"), (number, count) => ngettext("{count} detection", "{count} detections", number, { count })],
  [
    N_("consultations"),
    (number, count) => ngettext("{count} consultation", "{count} consultations", number, { count }),
  ],
  [
    N_("notifications"),
    (number, count) => ngettext("{count} notification", "{count} notifications", number, { count }),
  ],
  [
    N_("hospitalisations"),
    (number, count) => ngettext("{count} hospitalisation", "{count} hospitalisations", number, { count }),
  ],
  [
    N_("hospitalizations"),
    (number, count) => ngettext("{count} hospitalization", "{count} hospitalizations", number, { count }),
  ],
  [
    N_("visits for ILI"),
    (number, count) => ngettext("{count} visit for ILI", "{count} visits for ILI", number, { count }),
  ],
  [
    N_("COVID-19 admissions"),
    (number, count) => ngettext("{count} COVID-19 admission", "{count} COVID-19 admissions", number, { count }),
  ],
  [
    N_("influenza admissions"),
    (number, count) => ngettext("{count} influenza admission", "{count} influenza admissions", number, { count }),
  ],
  [
    N_("RSV admissions"),
    (number, count) => ngettext("{count} RSV admission", "{count} RSV admissions", number, { count }),
  ],
]);

const BUILT_IN = new Set([
  ...COUNTED.keys(),
  N_("share"),
  N_("level"),
  // Translators: Keep the % first in these labels: the number goes before it.
  N_("% of ED visits"),
  N_("% of ED visits for COVID-19"),
  N_("% of ED visits for influenza"),
  N_("% of ED visits for RSV"),
  N_("% of ED visits for acute respiratory illness"),
  N_("% of visits for ILI"),
  N_("influenza"),
  N_("RSV"),
  N_("ARI"),
  N_("All areas"),
  N_("Unknown"),
  N_("United States"),
  N_("State"),
  N_("Region"),
  N_("disease"),
]);

const builtIn = (text) => (BUILT_IN.has(text) ? gettext(text) : text);
const areaCount = (number) => ngettext("{number} area", "{number} areas", number);

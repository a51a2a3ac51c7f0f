// All that the printed brief says at the latest period, as plain JSON. The page draws the same blocks.
// Neither this script nor any before it may touch `document`, `window` or `Intl`: they also run outside a browser.
"use strict";

const DATES_ON_PAPER = 8; // labels on a chart's axis

function plainBlock(block) {
  if (block.type === "text") return { type: "text", text: plainText(block.parts), small: block.small };
  if (block.type === "list") {
    const item = ({ name, figure = "", notes }) => ({ name: plainText(name), figure, text: plainText(notes) });
    return { type: "list", numbered: block.numbered, items: block.items.map(item) };
  }
  if (block.type === "table") {
    const columns = block.columns.filter((column) => !column.extra && !column.isGraphic);
    return {
      type: "table",
      header: columns.map((column) => column.title),
      numeric: columns.map((column) => Boolean(column.number)),
      rows: block.rows.map((row) => columns.map((column) => plainText(column.show(row)))),
    };
  }
  if (!block.spans) return block;
  const { spans, read, subject, fileName, notes, ...chart } = block;
  return { ...chart, description: chartDescription(block), ticks: dateTicks(spans, block.offsets, DATES_ON_PAPER) };
}

const plainBlocks = (blocks) =>
  blocks
    .filter(Boolean)
    .map(plainBlock)
    .filter((block) => block.text !== "" && block.items?.length !== 0);

function mapBlocks(report, period) {
  if (report.map === null) return [];
  const [colouring] = colouringsOf(report).values();
  const { colours, labels, classOf, sizeOf } = colouring;
  const { shapes, keys } = painting(report, period, "", colouring);
  const circle = ({ row }) => ({
    area: row.code,
    size: sizeOf(row),
    colour: colours[classOf(row)],
    alarm: Boolean(row.alarm),
  });
  const map = {
    type: "map",
    title: colouring.title,
    description: mapCaption(report, period, "", colouring).title,
    drawing: report.map,
    fills: Object.fromEntries(shapes.map(({ row, colour, reason }) => [row.code, colour ?? BLANKS.get(reason).colour])),
    hatched: shapes.filter(({ isHatched }) => isHatched).map(({ row }) => row.code),
    circles: sizeOf ? shapes.filter(({ row }) => row.isPlace && sizeOf(row) > 0).map(circle) : [],
    legend: [
      ...labels.map((text, place) => ({ colour: colours[place], text })),
      ...keys.map(({ key, colour = null, text }) => (colour ? { colour, text } : { colour, text, key })),
    ],
  };
  return [map, smallPrint(offMapText(report, period, "", colouring))];
}

const courseBlocks = (report, row, period) => [
  ...chartsOf(report, row, period),
  paragraph(forecastWords(report, row, period)),
  ...untoldFlags(row).map((flag) => smallPrint(flagBadge(flag), flagMeaning(flag))),
];

function areaBlocks(report, period) {
  const columns = areaColumns(report, period, false);
  const areas = report.rows(period).filter((row) => !row.isTotal);
  const rows = sortedRows(
    areas,
    columns.find((column) => column.first),
    true,
  );
  return [
    tableBlock(columns, rows.slice(0, PAGE_SIZE)),
    !report.isSingle && smallPrint(pageNote(0, rows.length, false)),
  ];
}

function reportBrief(report) {
  const [period, total] = [report.latest, wholeOf(report)];
  const section = (id, title, blocks) => ({ id, title, blocks: plainBlocks(blocks) });
  const first = section("priorities", gettext("Where to look first"), [
    ...priorityBlocks(report, period, ""),
    paragraph(acrossWords(report, period, "")),
  ]);
  const unusual = section("unusual", gettext("Is anything unusual?"), unusualBlocks(report, period, ""));
  const sections = [
    section("map", gettext("Map"), mapBlocks(report, period)),
    report.rare ? unusual : first,
    section("course", scopeTitle(report, ""), total ? courseBlocks(report, total, period) : []),
    report.rare ? first : unusual,
    section("table", areasTitle(report), areaBlocks(report, period)),
    section("record", recordTitle(report), [...trendRecord(report), ...forecastRecord(report)]),
    section("about", gettext("Method and limits"), aboutBlocks(report)),
  ];
  return {
    name: report.title,
    scope: scopeLine(report, period, ""),
    headline: headline(report, period, ""),
    facts: total ? factsOf(report, total, period).map((fact) => ({ ...fact, lead: plainText(fact.lead) })) : [],
    notices: notices(report, period, ""),
    sections: sections.filter(({ blocks }) => blocks.length),
  };
}

function overviewBrief() {
  const card = (report) => {
    const { lead, blocks, chart } = overviewCard(report);
    return [heading(report.title), paragraph(...lead), ...blocks, chart];
  };
  const blocks = plainBlocks([overviewTable(), strataChart(), ...REPORTS.flatMap(card)]);
  return { title: gettext("Overview"), blocks };
}

const brief = () => ({
  language: LANGUAGE.code,
  title: DATA.title,
  dateLine: overviewDateLine(),
  warning: DATA.simulated ? plainText(simulatedWarning()) : null,
  note: DATA.note || null,
  overview: HAS_OVERVIEW ? overviewBrief() : null,
  reports: REPORTS.map(reportBrief),
  footer: credits(),
});

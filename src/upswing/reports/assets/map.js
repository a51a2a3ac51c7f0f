// The map, with its legend, tooltip and zoom.
"use strict";

const MOST_OFF_MAP = 5;
const OUTLINES = new Map(Object.entries(DATA.map?.areas ?? {}));
const MAP_PATHS = new Map([...OUTLINES].map(([code, d]) => [code, svgElement("path", { d, "data-area": code })]));

function currentColouring() {
  const colourings = colouringsOf(view.report);
  const name = colourings.has(view.colouring) ? view.colouring : [...colourings.keys()][0];
  return { ...colourings.get(name), key: name };
}

function rowAt(code) {
  const area = view.report.areaByCode.get(code);
  return area && view.report.rows(view.period)[area.index];
}

function drawLegend({ colours, labels, title }, keys) {
  const steps = labels.map((label, place) =>
    element("span", {}, element("i", { style: `background:${colours[place]}` }), label),
  );
  byId("legend").replaceChildren(
    element("div", {}, title),
    element("div", { class: "ramp" }, ...steps),
    element("div", { class: "row" }, ...keys.map(([key, text]) => element("span", {}, key, text))),
  );
}

// The areas without a shape, in the map's own colours: those with an alarm first, and then the largest.
function drawOffMap({ classOf, whyNot, colours, labels, sizeOf }) {
  const { report, period, parent } = view;
  const size = sizeOf ?? ((row) => row.value);
  const matters = (row) => row.alarm || (sizeOf ? sizeOf(row) > 0 : row.isPlace && !STOPPED.has(row.code));
  const rows = report
    .rowsWithin(period, parent)
    .filter((row) => !row.isTotal && !MAP_PATHS.has(row.code) && matters(row))
    .sort((one, other) => Boolean(other.alarm) - Boolean(one.alarm) || size(other) - size(one));
  const item = (row) => {
    const place = classOf(row);
    const [key, word] =
      place === null ? [blankKey(whyNot(row)), whyNot(row)] : [colourKey(colours[place]), labels[place]];
    return element(
      "span",
      {},
      key,
      areaButton(row),
      ` ${sizeOf ? whole(sizeOf(row)) : word} `,
      row.alarm && alarmBadge(),
    );
  };
  const note = (text) => element("span", { class: "muted" }, text);
  byId("off-map").replaceChildren(
    ...(rows.length ? [note(say("offMap"))] : []),
    ...rows.slice(0, MOST_OFF_MAP).map(item),
    ...(rows.length > MOST_OFF_MAP ? [note(say("andMore", { number: whole(rows.length - MOST_OFF_MAP) }))] : []),
  );
}

function paintMap() {
  const colouring = currentColouring();
  const [reasons, borrowed] = [new Set(), []];
  let unlisted = Boolean(DATA.map.unreported);
  for (const [code, path] of MAP_PATHS) {
    const row = rowAt(code);
    const isOutside = Boolean(view.parent) && row?.parent !== view.parent;
    const place = row ? colouring.classOf(row) : null;
    path.setAttribute("class", isOutside ? "outside" : row ? "" : "unlisted");
    unlisted ||= !row;
    if (isOutside || !row) continue;
    path.classList.toggle("blank", place === null);
    if (place === null) reasons.add(colouring.whyNot(row));
    else if (colouring.isTrend && row.flags.includes(BORROWED)) borrowed.push(OUTLINES.get(code));
    path.setAttribute(
      "fill",
      place === null ? BLANKS.get(colouring.whyNot(row)).paint : colouring.colours[colouring.sizeOf ? 0 : place],
    );
  }
  if (reasons.delete(NO_DATA)) unlisted = true;
  byId("map-borrowed").setAttribute("d", borrowed.join(""));
  drawLegend(
    colouring,
    [
      ...[...reasons].sort().map((reason) => [blankKey(reason), reason]),
      borrowed.length && [element("i", { class: "key borrowed" }), flagLabel(BORROWED)],
      colouring.sizeOf && placesInView().some((row) => row.alarm) && [element("i", { class: "key ring" }), "alarm"],
      unlisted && [
        element("i", { class: "key" }),
        IS_ROUNDED ? `not in the data, or always under ${DATA.rounding}` : "not in the data",
      ],
    ].filter(Boolean),
  );
  drawOffMap(colouring);
  for (const button of byId("views").children) button.setAttribute("aria-pressed", button.value === colouring.key);
}

// Patterns and circles are in map units, so they must be scaled back to pixels at every zoom and size.
function scaleMarks() {
  const pixel = 1 / (byId("map").getScreenCTM()?.a || 1);
  for (const pattern of document.querySelectorAll("#map pattern"))
    pattern.setAttribute("patternTransform", `scale(${pixel}) rotate(45)`);
  const { sizeOf, classOf, colours } = currentColouring();
  const rows = sizeOf ? placesInView().filter((row) => MAP_PATHS.has(row.code) && sizeOf(row) > 0) : [];
  const most = Math.max(...rows.map((row) => sizeOf(row)), 20);
  const circle = (row) => {
    const box = MAP_PATHS.get(row.code).getBBox();
    const centre = {
      cx: box.x + box.width / 2,
      cy: box.y + box.height / 2,
      r: pixel * (3 + 13 * Math.sqrt(sizeOf(row) / most)),
    };
    return svgElement("circle", {
      ...centre,
      fill: colours[classOf(row)],
      class: row.alarm ? "alarmed" : null,
      "data-area": row.code,
    });
  };
  byId("map-circles").replaceChildren(...rows.sort((one, other) => sizeOf(other) - sizeOf(one)).map(circle));
}

function zoomMap() {
  const boxes = view.parent
    ? placesInView()
        .filter((row) => MAP_PATHS.has(row.code))
        .map((row) => MAP_PATHS.get(row.code).getBBox())
    : [];
  if (!boxes.length) boxes.push({ x: 0, y: 0, width: DATA.map.size[0], height: DATA.map.size[1] });
  const left = Math.min(...boxes.map((box) => box.x));
  const top = Math.min(...boxes.map((box) => box.y));
  const width = Math.max(...boxes.map((box) => box.x + box.width)) - left;
  const height = Math.max(...boxes.map((box) => box.y + box.height)) - top;
  // A rare disease lists few of a parent's areas, which would fill the map without their surroundings.
  const margin =
    view.parent && view.report.rare
      ? 0.06 * Math.max(...DATA.map.size)
      : (view.parent ? 0.04 : 0.005) * Math.max(width, height);
  byId("map").setAttribute("viewBox", [left - margin, top - margin, width + 2 * margin, height + 2 * margin].join(" "));
  byId("map").classList.toggle("close", Boolean(view.parent) || MAP_PATHS.size < 500);
}

function showTooltip(event) {
  const row = event.type === "pointermove" && event.pointerType !== "touch" && rowAt(event.target.dataset?.area);
  const [tooltip, { report }] = [byId("tooltip"), view];
  tooltip.hidden = !row;
  byId("map-hovered").setAttribute("d", row ? OUTLINES.get(row.code) : "");
  if (!row) return;
  const lines = [
    report.rare
      ? say("recentAmount", { amount: `${whole(row.recent)}${IS_ROUNDED ? " or more" : ""}`, number: RECENT })
      : capitalised(verdictText(row)),
    row.value !== null &&
      say("tooltipAmount", {
        date: spanName(report.span(view.period)),
        amount: labelled(report, valueText(report, row)),
      }),
    capitalised(paceText(row)),
    [row.alarm && "alarm", excessWord(row), ...row.flags.map(flagLabel)].filter(Boolean).join(", "),
  ];
  tooltip.replaceChildren(
    element("strong", {}, row.label),
    ...lines.filter(Boolean).map((line) => element("div", {}, line)),
  );
  tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 8)}px`;
  tooltip.style.top = `${Math.min(event.clientY + 16, innerHeight - tooltip.offsetHeight - 8)}px`;
}

function setUpMap() {
  if (!DATA.map) {
    byId("map-card").remove();
    document.body.classList.add("no-map");
    return;
  }
  const svg = byId("map");
  // A unit of several counties has a longer code, and lies over the counties that it reports for.
  byId("map-areas").append(
    ...[...MAP_PATHS]
      .sort(([one], [other]) => STOPPED.has(other) - STOPPED.has(one) || one.length - other.length)
      .map(([, path]) => path),
  );
  byId("map-borders").setAttribute("d", DATA.map.borders);
  byId("map-unreported").setAttribute("d", DATA.map.unreported);
  svg.style.aspectRatio = Math.max(DATA.map.size[0] / DATA.map.size[1], 1);
  svg.classList.toggle("tall", DATA.map.size[1] > DATA.map.size[0]);
  svg.addEventListener("pointermove", showTooltip);
  svg.addEventListener("pointerleave", showTooltip);
  svg.addEventListener("click", (event) => {
    const row = rowAt(event.target.dataset?.area);
    if (row) choose(row);
    showTooltip(event);
  });
  new ResizeObserver(scaleMarks).observe(svg);
  const button = ([colouring, { name }]) =>
    element("button", { value: colouring, onclick: () => change({ colouring }) }, name);
  onChange([], () => byId("views").replaceChildren(...[...colouringsOf(view.report)].map(button)));
  onChange(["parent"], zoomMap);
  onChange(["period", "colouring", "parent"], () => {
    paintMap();
    scaleMarks();
  });
  onChange(["area"], () => byId("map-chosen").setAttribute("d", OUTLINES.get(view.area?.code) ?? ""));
}

// The map, with its legend, tooltip and zoom.
"use strict";

// The drawing that the page has now, and its paths. Signals can each have their own.
let [mapDrawing, mapPaths] = [null, new Map()];

const outlineOf = (area) => mapPaths.get(area?.code)?.getAttribute("d") ?? "";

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
    element(
      "div",
      { class: "row" },
      ...keys.map(({ key, text }) => element("span", {}, partElement(patternKey(key)), text)),
    ),
  );
}

function drawOffMap(colouring) {
  const { before, items, after } = offMap(view.report, view.period, view.parent, colouring);
  const note = (text) => (text ? element("span", { class: "muted" }, text) : "");
  const item = ({ key, row, text, alarm }) =>
    element("span", {}, ...partElements([key, areaLink(row), ` ${text} `, alarm]));
  byId("off-map").replaceChildren(...(before ? [note(before), ...items.map(item), note(after)] : []));
}

function paintMap() {
  const colouring = currentColouring();
  const { shapes, keys } = painting(view.report, view.period, view.parent, colouring);
  for (const path of mapPaths.values()) path.setAttribute("class", view.parent ? "outside" : "unlisted");
  for (const { row, reason, colour } of shapes) {
    mapPaths.get(row.code).setAttribute("class", reason ? "blank" : "");
    mapPaths.get(row.code).setAttribute("fill", colour ?? BLANKS.get(reason).paint);
  }
  const hatched = shapes.filter(({ isHatched }) => isHatched);
  byId("map-borrowed").setAttribute("d", hatched.map(({ row }) => outlineOf(row)).join(""));
  drawLegend(colouring, keys);
  drawOffMap(colouring);
  for (const button of byId("views").children) button.setAttribute("aria-pressed", button.value === colouring.key);
}

// Patterns and circles are in map units, so they must be scaled back to pixels at every zoom and size.
function scaleMarks(pixel = 1 / (byId("map").getScreenCTM()?.a || 1)) {
  for (const pattern of document.querySelectorAll("#map pattern"))
    pattern.setAttribute("patternTransform", `scale(${pixel}) rotate(45)`);
  const { sizeOf, classOf, colours } = currentColouring();
  const rows = sizeOf ? placesInView().filter((row) => mapPaths.has(row.code) && sizeOf(row) > 0) : [];
  const most = Math.max(...rows.map((row) => sizeOf(row)), 20);
  const circle = (row) => {
    const box = mapPaths.get(row.code).getBBox();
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
        .filter((row) => mapPaths.has(row.code))
        .map((row) => mapPaths.get(row.code).getBBox())
    : [];
  if (!boxes.length) boxes.push({ x: 0, y: 0, width: mapDrawing.size[0], height: mapDrawing.size[1] });
  const left = Math.min(...boxes.map((box) => box.x));
  const top = Math.min(...boxes.map((box) => box.y));
  const width = Math.max(...boxes.map((box) => box.x + box.width)) - left;
  const height = Math.max(...boxes.map((box) => box.y + box.height)) - top;
  // A rare disease lists few of a parent's areas, which would fill the map without their surroundings.
  const margin =
    view.parent && view.report.rare
      ? 0.06 * Math.max(...mapDrawing.size)
      : (view.parent ? 0.04 : 0.005) * Math.max(width, height);
  byId("map").setAttribute("viewBox", [left - margin, top - margin, width + 2 * margin, height + 2 * margin].join(" "));
  byId("map").classList.toggle("close", Boolean(view.parent) || mapPaths.size < 500);
}

function showTooltip(event) {
  const row = event.type === "pointermove" && event.pointerType !== "touch" && rowAt(event.target.dataset?.area);
  const [tooltip, { report }] = [byId("tooltip"), view];
  tooltip.hidden = !row;
  byId("map-hovered").setAttribute("d", outlineOf(row));
  if (!row) return;
  tooltip.replaceChildren(
    element("strong", {}, row.label),
    ...tooltipLines(report, row, view.period).map((line) => element("div", {}, line)),
  );
  tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 8)}px`;
  tooltip.style.top = `${Math.min(event.clientY + 16, innerHeight - tooltip.offsetHeight - 8)}px`;
}

function drawShapes() {
  const { stopped, map } = view.report;
  if (mapDrawing === DATA.maps[map]) return;
  mapDrawing = DATA.maps[map];
  const { areas, borders, unreported, size } = mapDrawing;
  // A unit of several counties has a longer code, and lies over the counties that it reports for.
  const codes = Object.keys(areas).sort(
    (one, other) => stopped.has(other) - stopped.has(one) || one.length - other.length,
  );
  mapPaths = new Map(codes.map((code) => [code, svgElement("path", { d: areas[code], "data-area": code })]));
  byId("map-areas").replaceChildren(...mapPaths.values());
  byId("map-borders").setAttribute("d", borders);
  byId("map-unreported").setAttribute("d", unreported);
  byId("map").style.aspectRatio = Math.max(size[0] / size[1], 1);
  byId("map").classList.toggle("tall", size[1] > size[0]);
}

function setUpMap() {
  onChange([], () => document.body.classList.toggle("no-map", view.report.map === null));
  if (!DATA.maps.length) return byId("map-card").remove();
  const svg = byId("map");
  svg.addEventListener("pointermove", showTooltip);
  svg.addEventListener("pointerleave", showTooltip);
  svg.addEventListener("click", (event) => {
    const row = rowAt(event.target.dataset?.area);
    if (row) choose(row);
    showTooltip(event);
  });
  byId("map-tools").append(imageButton(gettext("Map"), saveMap));
  const ifMapped = (draw) => () => view.report.map === null || draw();
  const button = ([colouring, { name }]) =>
    element("button", { value: colouring, onclick: () => change({ colouring }) }, name);
  const drawViews = () => byId("views").replaceChildren(...[...colouringsOf(view.report)].map(button));
  const drawChosen = () => byId("map-chosen").setAttribute("d", outlineOf(view.area));
  new ResizeObserver(ifMapped(scaleMarks)).observe(svg);
  onChange([], () => (byId("map-card").hidden = view.report.map === null));
  for (const draw of [drawShapes, drawViews]) onChange([], ifMapped(draw));
  onChange(["parent"], ifMapped(zoomMap));
  for (const draw of [paintMap, scaleMarks]) onChange(["period", "colouring", "parent"], ifMapped(draw));
  onChange(["area"], ifMapped(drawChosen));
}

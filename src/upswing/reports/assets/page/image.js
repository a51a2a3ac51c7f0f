// A chart or the map as a PNG that stands alone: with its title, subject, legend and source.
"use strict";

const IMAGE = { width: 900, margin: 24, chartHeight: 380, mapHeight: 560, scale: 2 };
const IMAGE_FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif';
const [INK, MUTED] = ["#1b2430", "#566170"];
const KEY = { width: 22, height: 10, gap: 6 };
const SVG_STYLES = [
  ...["fill", "fill-opacity", "fill-rule", "stroke", "stroke-width", "stroke-dasharray", "stroke-linejoin"],
  ...["vector-effect", "font-family", "font-size"],
];

// An image cannot see the page's style sheets, so each element takes its style along.
function styledCopy(svg) {
  const copy = svg.cloneNode(true);
  const copies = copy.querySelectorAll("*");
  svg.querySelectorAll("*").forEach((node, place) => {
    const style = getComputedStyle(node);
    copies[place].setAttribute("style", SVG_STYLES.map((name) => `${name}:${style.getPropertyValue(name)}`).join(";"));
  });
  copy.removeAttribute("style");
  return copy;
}

// Of shapes that are not on the page, and must be for a moment to get their style.
function styledOffPage(svg) {
  const holder = element("div", { class: "chart unseen" }, svg);
  document.body.append(holder);
  const copy = styledCopy(svg);
  holder.remove();
  return copy;
}

// Lays things out from the top down.
class Sheet {
  nodes = [];
  y = IMAGE.margin;
  room = IMAGE.width - 2 * IMAGE.margin;
  #ruler = document.createElement("canvas").getContext("2d");

  #width(text, size, weight = 400) {
    this.#ruler.font = `${weight} ${size}px ${IMAGE_FONT}`;
    return this.#ruler.measureText(text).width;
  }

  #write(text, x, size, fill, weight = 400) {
    const attributes = { x, y: this.y + size, fill, "font-size": size, "font-weight": weight };
    this.nodes.push(svgElement("text", attributes, text));
  }

  paragraph(text, size, fill, weight) {
    const lines = [];
    for (const word of text.split(" ")) {
      if (lines.length && this.#width(`${lines.at(-1)} ${word}`, size, weight) <= this.room)
        lines.push(`${lines.pop()} ${word}`);
      else lines.push(word);
    }
    for (const line of lines) {
      this.#write(line, IMAGE.margin, size, fill, weight);
      this.y += 1.45 * size;
    }
  }

  picture(svg, height) {
    this.nodes.push(fill(svg, { x: IMAGE.margin, y: this.y + 6, width: this.room, height }, []));
    this.y += height + 12;
  }

  // Each entry has a `text`, and may have a `key`: an SVG of the size of KEY.
  legend(entries, size = 13) {
    let x = 0;
    for (const { key, text } of entries) {
      const indent = key ? KEY.width + KEY.gap : 0;
      const width = indent + this.#width(text, size);
      if (x && x + width > this.room) [x, this.y] = [0, this.y + 1.6 * size];
      const box = { x: IMAGE.margin + x, y: this.y + 3, width: KEY.width, height: KEY.height, overflow: "visible" };
      if (key) this.nodes.push(fill(key, box, []));
      this.#write(text, IMAGE.margin + x + indent, size, MUTED);
      x += width + 18;
    }
    this.y += 2 * size;
  }

  async png() {
    const [width, height] = [IMAGE.width, Math.ceil(this.y + IMAGE.margin / 2)];
    const paper = svgElement("rect", { width, height, fill: "#fff" });
    const svg = svgElement("svg", { width, height, "font-family": IMAGE_FONT }, paper, ...this.nodes);
    const image = new Image();
    image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(svg))}`;
    await image.decode();
    const canvas = element("canvas", { width: IMAGE.scale * width, height: IMAGE.scale * height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    return new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
  }
}

// `draw` puts the picture and its legend between the heading and the small print.
async function saveImage({ title, subject, fileName, notes }, draw) {
  const sheet = new Sheet();
  sheet.paragraph(title, 20, INK, 650);
  sheet.paragraph(subject, 14, MUTED);
  draw(sheet);
  sheet.paragraph(notes, 12, MUTED);
  save(await sheet.png(), [title, ...fileName], "png");
}

function saveChart(chart) {
  const key = (entry) => entry.series && styledOffPage(svgElement("svg", {}, ...legendShapes(chart, entry)));
  return saveImage(chart, (sheet) => {
    sheet.picture(styledOffPage(plot(chart, sheet.room, IMAGE.chartHeight).svg), IMAGE.chartHeight);
    sheet.legend(chart.legend.map((entry) => ({ text: entry.text, key: key(entry) })));
  });
}

function saveMap() {
  const { report, period, parent } = view;
  const colouring = currentColouring();
  const patch = (paint) => svgElement("rect", { width: KEY.width, height: KEY.height, fill: paint, stroke: "#0004" });
  const key = (...shapes) => svgElement("svg", {}, ...shapes);
  const ring = () =>
    svgElement("circle", { cx: 11, cy: 5, r: 5, fill: "none", stroke: "#d7301f", "stroke-width": 2.5 });
  const further = ({ key: kind, paint, text }) => {
    if (kind === "ring") return { text, key: key(ring()) };
    if (kind === "borrowed") return { text, key: key(patch(MUTED), patch("url(#borrowed-key)")) };
    return { text, key: key(patch(paint.replace(")", "-key)"))) };
  };
  // The map's own patterns are scaled to its units, so the legend has copies.
  const patterns = [...document.querySelectorAll("#map pattern")].map((pattern) =>
    fill(pattern.cloneNode(true), { id: `${pattern.id}-key`, patternTransform: "rotate(45)" }, []),
  );
  const { width, height } = byId("map").viewBox.baseVal;
  return saveImage(mapCaption(report, period, parent, colouring), (sheet) => {
    const room = Math.min(IMAGE.mapHeight, (sheet.room * height) / width);
    scaleMarks(Math.max(width / sheet.room, height / room));
    const copy = styledCopy(byId("map"));
    scaleMarks();
    for (const outline of copy.querySelectorAll("#map-hovered, #map-chosen")) outline.remove();
    sheet.nodes.push(svgElement("defs", {}, ...patterns));
    sheet.picture(copy, room);
    sheet.legend([
      ...colouring.labels.map((text, place) => ({ text, key: key(patch(colouring.colours[place])) })),
      ...painting(report, period, parent, colouring).keys.map(further),
    ]);
  });
}

const imageButton = (title, onclick) =>
  element(
    "button",
    { class: "link save", "aria-label": gettext("Download image: {title}", { title }), onclick },
    gettext("Download image"),
  );

// Elements and numbers. Text from the data only ever enters the page as a text node.
"use strict";

const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== null) node.setAttribute(name, value);
  }
  node.append(...children.filter((child) => child !== null && child !== false));
  return node;
}

const element = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svgElement = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });

const whole = (value) => (value === null ? "–" : WHOLE.format(Math.round(value) || 0));
const digits = (value, most) => value.toLocaleString("en-US", { maximumSignificantDigits: most });
const decimal = (value) =>
  value === null || Math.abs(value) >= 100 ? whole(value) : digits(value, Math.abs(value) < 10 ? 2 : 3);
const percent = (share) => `${whole(100 * share)}%`;
const signed = (value, text) => (value > 0 ? `+${text}` : value < 0 ? `−${text}` : text);
const counted = (number, noun) => `${whole(number)} ${noun}${Math.round(number) === 1 ? "" : "s"}`;
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const folded = (text) =>
  text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f,.]/g, "")
    .toLowerCase()
    .trim();
const sum = (values) => values.reduce((total, value) => total + value, 0);
const sentences = (...parts) => parts.filter(Boolean).join(" ");

// "a, b and c", or "a, b and 4 more".
function listed(texts, most = 4) {
  const shown = texts.length > most ? [...texts.slice(0, most - 1), `${whole(texts.length - most + 1)} more`] : texts;
  const between = shown.some((text) => text.includes(",")) ? "; " : ", ";
  return shown.length > 1 ? `${shown.slice(0, -1).join(between)} and ${shown.at(-1)}` : shown.join("");
}

// Each column has a `title`, and `show` gives a row's cell. The first column heads its row.
function tableOf(columns, rows, heading = (column) => [{}, column.title]) {
  const side = (column) =>
    [column.number && "number", column.extra && "extra", column.wide && "wide"].filter(Boolean).join(" ") || null;
  const header = (column) => {
    const [attributes, content] = heading(column);
    return element("th", { scope: "col", class: side(column), ...attributes }, content);
  };
  const cell = (row, column, place) =>
    element(place ? "td" : "th", { scope: place ? null : "row", class: side(column) }, ...[column.show(row)].flat());
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...columns.map(header))),
    element(
      "tbody",
      {},
      ...rows.map((row) => element("tr", {}, ...columns.map((column, place) => cell(row, column, place)))),
    ),
  );
}

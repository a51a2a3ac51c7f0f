// Elements, numbers and dates. Text from the data only ever enters the page as a text node.
"use strict";

const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== null) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const element = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svgElement = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const LONG_DATE = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", year: "numeric", timeZone: "UTC" });
const DAY_MS = 86400000;

const whole = (value) => (value === null ? "–" : WHOLE.format(Math.round(value) || 0));
const decimal = (value) => (value === null || Math.abs(value) >= 100 ? whole(value) : value.toFixed(1));
const percent = (share) => (share === null ? "–" : `${Math.round(100 * share)}%`);
const counted = (number, noun) => `${whole(number)} ${noun}${Math.round(number) === 1 ? "" : "s"}`;
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const longDate = (iso) => LONG_DATE.format(new Date(iso));
const addDays = (iso, days) => new Date(Date.parse(iso) + days * DAY_MS).toISOString().slice(0, 10);
const folded = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f,.]/g, "").toLowerCase().trim();

function paceText(rate) {
  if (rate === null) return "–";
  const days = Math.LN2 / Math.abs(rate);
  return days > 365 ? "about flat" : `${rate > 0 ? "doubling" : "halving"} in ${counted(Math.max(days, 1), "day")}`;
}

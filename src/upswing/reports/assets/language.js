// The page's language: gettext's calls, and numbers and lists. All of it comes from DATA, so no browser differs.
// Babel finds a message only if it is a plain string, in a call that is not inside another such call or a `template`.
"use strict";

const LANGUAGE = DATA.language;
const MESSAGES = new Map(Object.entries(LANGUAGE.messages));
const PERIOD = DATA.period;
const IS_MONTHLY = PERIOD.name === "month";

// A value that ends in a point, as "3 janv." does, takes no full stop after it.
const filled = (text, values = {}) =>
  text.replace(/\{(\w+)\}(\.?)/g, (braces, name, stop) => `${values[name]}`.replace(/\.?$/, (point) => point || stop));
const N_ = (message) => message; // Marks one that is translated where it is shown.
const gettext = (message, values) => filled(MESSAGES.get(message) ?? message, values);
const pgettext = (context, message, values) => filled(MESSAGES.get(`${context}\u0004${message}`) ?? message, values);
const periodText = (ofWeeks, ofMonths, values) => gettext(IS_MONTHLY ? ofMonths : ofWeeks, values);

// {number} stands for the number. Plural rules repeat with each hundred after the first.
const ngettext = (one, several, number, values) => {
  const count = Math.abs(Math.round(number));
  const form = MESSAGES.get(one)?.[LANGUAGE.pluralForms[count < 100 ? count : 100 + (count % 100)]];
  return filled(form ?? (count === 1 ? one : several), { number: whole(number), ...values });
};

// With exactly so many decimals.
function fixed(value, decimals) {
  const { group, decimal, grouping } = LANGUAGE.numbers;
  const [units, fraction] = Math.abs(value).toFixed(decimals).split(".");
  const grouped = units.replace(new RegExp(`\\B(?=(\\d{${grouping[1]}})*\\d{${grouping[0]}}$)`, "g"), group);
  return `${value < 0 ? "-" : ""}${grouped}${fraction ? decimal + fraction : ""}`;
}

// With at most so many significant digits.
function digits(value, most) {
  const rounded = Number((value * (1 + Number.EPSILON)).toPrecision(most)); // so that 1.45 goes up
  const [mantissa, power] = Math.abs(rounded).toExponential().split("e");
  return fixed(rounded, Math.max(mantissa.replace(".", "").length - 1 - Number(power), 0));
}

// "20K" for 20,000.
function compact(value, most) {
  const form = LANGUAGE.numbers.compact.findLast(({ least }) => value >= least);
  return form ? filled(form.pattern, { number: digits(value / form.divisor, most) }) : digits(value, most);
}

const whole = (value) => (value === null ? "–" : fixed(Math.round(value), 0));
const decimal = (value) =>
  value === null || Math.abs(value) >= 100 ? whole(value) : digits(value, Math.abs(value) < 10 ? 2 : 3);
const withPercentSign = (number) => filled(LANGUAGE.numbers.percent, { number });
const percent = (share) => withPercentSign(whole(100 * share));
const signed = (value, text) => (value > 0 ? `+${text}` : value < 0 ? `−${text}` : text);
const sum = (values) => values.reduce((total, value) => total + value, 0);

const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const folded = (text) =>
  text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f,.]/g, "")
    .toLowerCase()
    .trim();
const alphabetically = (one, other) => one.localeCompare(other, LANGUAGE.code);
const sentence = (text) => filled("{text}.", { text: capitalised(text) });
const sentences = (...parts) => parts.filter(Boolean).join(" ");
const clauses = (...parts) =>
  parts.filter(Boolean).reduce((first, second) => gettext("{first}; {second}", { first, second }));
const captioned = (caption, text) => gettext("{caption}: {text}", { caption, text });
const fromTo = (low, high) => gettext("{low} to {high}", { low, high });

// "a, b and c", or "a, b and 4 more".
function listed(texts, most = 4) {
  const more = ngettext("{number} more", "{number} more", texts.length - most + 1);
  const shown = texts.length > most ? [...texts.slice(0, most - 1), more] : texts;
  if (shown.length < 2) return shown.join("");
  const others = shown.slice(0, -1);
  const start = shown.some((text) => text.includes(",")) ? clauses(...others) : others.join(LANGUAGE.list.between);
  return filled(LANGUAGE.list.end, [start, shown.at(-1)]);
}

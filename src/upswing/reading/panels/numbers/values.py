"""The numbers in a table's columns of values, with the marks on them."""

import re
from typing import NamedTuple

import numpy as np

from upswing.data.panel import COUNT, LEVEL, NON_DETECT, SHARE, SUPPRESSED
from upswing.reading import limits
from upswing.reading.ledger import Ledger
from upswing.reading.panels.dates.dating import Dated
from upswing.reading.panels.layout.columns import free_columns
from upswing.reading.panels.layout.layouts import Layout
from upswing.reading.panels.numbers.categories import category_marks
from upswing.reading.panels.numbers.derived import undo_logarithm, warn_of_false_trend
from upswing.reading.panels.numbers.measures import Measure, by_header, settle_measure, stated_measure, value_header
from upswing.reading.tables.long_arrays import gathered
from upswing.reading.tables.numbers import Numbers, read_numbers
from upswing.reading.tables.table import RawTable, distinct, tidy_text
from upswing.reading.vocabulary import words
from upswing.support.errors import plural

_NOT_DETECTED = r"(?i)^(not?[ _-]?detect(ed)?|non[ _-]?detect(ed)?|undetected|below (the )?(lod|detection.*)|< ?lod)$"
_BELOW_LIMIT = re.compile(r"\b(below lod|non ?detect|not detected|unter bg)\b")  # the header of a yes-or-no column
_CONCENTRATION = re.compile(r"concentration|\b(conc|copies|gc|gcl|load|viruslast)\b")
_PILED_UP = 0.02  # the share of samples at the lowest value that betrays a limit of quantification


class Values(NamedTuple):
    """Of the cells of each target, with its columns end to end."""

    measure: Measure
    counts: dict[str, np.ndarray]  # "cases", "deaths" and "denominators"
    marks: dict[str, np.ndarray]


def _read(table: RawTable, columns: list[str], measure: str | None, layout: Layout, ledger: Ledger) -> Numbers:
    missing = (*(ledger.plan.missing or ()), *(layout.published.defaults.missing or ()))
    return read_numbers(table, columns, measure=measure, decimal=ledger.plan.decimal, missing=missing)


def _checked(table: RawTable, columns: list[str], numbers: Numbers, measure: str, ledger: Ledger) -> Numbers:
    largest = limits.LARGEST_COUNT if measure == COUNT else 1e30
    too_large = np.flatnonzero((numbers.values > largest) | (numbers.values < -largest))
    for wrong in (numbers.unreadable, too_large):
        if len(wrong):
            column, row = divmod(int(wrong[0]), len(table.frame))
            table.fail(
                row,
                f"{str(table.frame[columns[column]][row])[:60]!r} in column {columns[column]!r} is not a {measure}. "
                "Correct it, leave the cell empty, or name it with --missing.",
            )
    ledger.take(numbers.guesses)
    ledger.counts_have_decimal_mark |= any(guess.option == "decimal" for guess in numbers.guesses)
    return numbers


def _mask(cells: np.ndarray, length: int) -> np.ndarray:
    mask = np.zeros(length, bool)
    mask[cells] = True
    return mask


def _said_not_detected(table: RawTable, layout: Layout) -> np.ndarray:
    """The rows that another column calls non-detects."""
    said = np.zeros(len(table.frame), bool)
    for column in free_columns(table, layout.used):
        yes_or_no = _BELOW_LIMIT.search(words(column))
        if yes_or_no or not table.frame[column].dtype.is_numeric():
            numbers, first_rows = distinct(table.frame[column])
            texts = tidy_text(gathered(table.frame[column], first_rows)).fill_null("")
            said |= texts.str.contains(r"(?i)^(yes|y|true|1|ja)$" if yes_or_no else _NOT_DETECTED).to_numpy()[numbers]
    return said


def _non_detects(table: RawTable, layout: Layout, header: str, numbers: Numbers, ledger: Ledger) -> np.ndarray:
    """Those without a value are given 0."""
    values, marked = numbers.values, _mask(numbers.nondetects, len(numbers.values))
    if not layout.across:
        marked |= _said_not_detected(table, layout)
    if marked.any() or _CONCENTRATION.search(words(header)):
        marked |= values == 0
        values[marked & np.isnan(values)] = 0
        found = values[~marked & (values > 0)]
        if len(found) and (lowest := int((found == found.min()).sum())) > max(10, _PILED_UP * len(found)):
            ledger.note(
                f"{lowest:,} samples are exactly {found.min():g}, as if at a limit of quantification; they are kept so."
            )
    if marked.any():
        number = int(marked.sum())
        ledger.assume(
            f"{plural(number, 'non-detect')} count as 0 or as written, and are flagged",
            topic="non-detects",
            number=number,
        )
    return marked


def _as_numerators(table: RawTable, layout: Layout, header: str, counts: dict[str, np.ndarray], ledger: Ledger) -> None:
    """A share is known only where both its parts are."""
    cases, denominators = counts["cases"], counts["denominators"]
    if by_header(header) == SHARE:
        out_of = ledger.plan.out_of or ("100" if np.nanmax(cases, initial=0) > 1 or "percent" in words(header) else "1")
        cases *= denominators / float(out_of)
        ledger.assume(
            f"{header!r} is a share out of {out_of} already, which its denominators weigh (--out-of)", out_of=out_of
        )
    if (above := cases > denominators).mean() > 0.05:
        table.fail(
            int(above.argmax()),
            f"{layout.roles['cases']!r} is above {layout.roles['denominator']!r} here and in many other rows, so it is "
            "no share of it. Check --value-column and --denominator-column.",
        )
    unknown = np.isnan(cases) | np.isnan(denominators)
    cases[unknown] = denominators[unknown] = np.nan


def read_values(dated: Dated, ledger: Ledger) -> Values:
    table, layout = dated.table, dated.layout
    columns = {layout.across_target: layout.across} if layout.across else {}
    targets = {"cases": "cases", "deaths": "deaths", "denominator": "denominators"}
    columns |= {target: [layout.roles[role]] for role, target in targets.items() if role in layout.roles}
    if "cases" not in columns and ledger.plan.line_list:
        ones = Numbers(np.ones(len(table.frame)))
        return Values(settle_measure(table.source, "", ones, dated, ledger), {"cases": ones.values}, {})
    header, first = value_header(table, layout), next(iter(columns))
    stated = None if "denominators" in columns else stated_measure(layout, ledger)
    # Values of which nothing is known are first read as counts, in which 1.234 may be over a thousand.
    expected = stated or by_header(header) or COUNT
    read = {first: _read(table, columns[first], expected, layout, ledger)}
    measure = settle_measure(table.source, header, read[first], dated, ledger)
    written = expected if "denominators" in columns else measure.name
    if written != expected:
        read[first] = _read(table, columns[first], written, layout, ledger)
    _checked(table, columns[first], read[first], written, ledger)
    dated.let_go("cases")
    for target in list(columns)[1:]:
        if target == "deaths" and measure.name != COUNT:
            ledger.note(f"{columns[target][0]!r} is not read, since deaths go only with counts.")
        else:
            numbers = _read(table, columns[target], COUNT, layout, ledger)
            read[target] = _checked(table, columns[target], numbers, COUNT, ledger)
    dated.let_go("deaths", "denominator")
    counts = {target: numbers.values for target, numbers in read.items()}
    marks = {SUPPRESSED: _mask(np.concatenate([own.suppressed for own in read.values()]), len(counts[first]))}
    marks |= category_marks(table, layout, header)
    if measure.name == LEVEL:
        marks[NON_DETECT] = _non_detects(table, layout, header, read[first], ledger)
        undo_logarithm(header, counts[first], marks[NON_DETECT], ledger)
    if "denominators" in counts:
        _as_numerators(table, layout, header, counts, ledger)
    elif measure.name != COUNT:
        warn_of_false_trend(header, ledger)
    return Values(measure, counts, {name: marked for name, marked in marks.items() if marked.any()})

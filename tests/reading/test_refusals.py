"""An ambiguous or broken file gets a message with the cause and the cure, and never anything else."""

import gzip
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import upswing
from upswing.reading import limits

HEAD = "area,date,cases\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (HEAD, "header but no rows"),
        ("<!DOCTYPE html><html>Not found</html>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01\x08\x02", "not a table"),
        (gzip.compress(HEAD.encode() * 500)[:-20], "cut short"),
        (
            "ort,wann,zahl\nA,2021-01-04,1\nB,2021-01-04,2\n",
            r"(?s)ort, wann, zahl.*upswing check .* --area-column ort --cases-column zahl",
        ),
        (HEAD + ",2021-01-04,1\n,2021-01-04,2\n", "recognises as the area"),
        (HEAD + "A,01/02/2021,1\nA,02/02/2021,2\n", "--date-order dmy or --date-order mdy"),
        (HEAD + "A,13/02/2021,1\nA,02/14/2021,2\n", "day first.*month first"),
        (HEAD + "A,2021-01-04,1\nA,0202-01-05,2\n", "line 3: '0202-01-05'"),
        (HEAD + "A,2021-01-04,1\nA,2021-01-05,2\nA,2012-01-06,3\n", "line 4.*years from all the others"),
        (HEAD + "A,2021-01-04,1\n\nA,2021-01-05,many\n", "line 4: 'many' in column 'cases' is not a count"),
        (HEAD + "A,2021-01-04,1\nA,2021-01-05,1,234\n", "line 3: it has 4 cells"),
        (HEAD + "A,2021-01-04,1.234\nA,2021-01-05,2.345\n", "decimals or thousands"),
        (HEAD + "A,2021-01-04,1\nA,2021-01-05,2\n", "--counts cumulative or --counts new"),
        (HEAD + "A,2021-01-01,1\nA,2021-04-01,2\nA,2021-07-01,2\n", "day, week or month"),
        ("area,date,cum_cases\nA,2021-01-04,1\nA,2021-01-04,2\n", "lines 2, 3.*different running totals"),
        (
            "area,date,age,cases\nA,2021-01-04,old,1\nA,2021-01-04,young,1\n",
            "'age' tells the rows apart.*--where age=old",
        ),
        ("area,2021-01-04,2021-01-05,2021-01-66\nA,1,2,3\n", "'2021-01-66', which is no date"),
    ],
)
def test_the_message_names_the_cause(write, text, message):
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.read(write(text))


def test_a_missing_file_gets_the_nearest_name(write):
    with pytest.raises(upswing.UpswingError, match=r"no file .*Did you mean 'counts.csv'"):
        upswing.read(write(HEAD).with_name("count.csv"))


def test_the_date_order_can_be_given(write):
    path = write(HEAD + "A,01/02/2021,1\nA,02/02/2021,2\n")
    assert str(upswing.read(path, counts="new", date_order="dmy").dates[0]) == "2021-02-01"


def refusal_under_a_cap(path):
    """In 4 GB of address space, of which the libraries reserve much, and a minute of processor time."""
    resource = pytest.importorskip("resource")

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (4 * 2**30, 4 * 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    arguments = [sys.executable, "-m", "upswing", "check", path, "--counts", "new"]
    done = subprocess.run(arguments, capture_output=True, text=True, preexec_fn=cap)
    assert done.returncode == 2
    return done.stderr


def test_a_file_that_unpacks_past_the_limit_is_refused_without_unpacking_it(write):
    member = gzip.compress(b"0" * 2**24)
    assert "bytes when unpacked" in refusal_under_a_cap(write(member * (limits.UNPACKED_BYTES // 2**24 + 2)))


def test_too_many_areas_times_dates_are_refused_before_the_grid_is_made(write):
    rows = "".join(f"A{number},{1990 + number % 35}-01-0{1 + number % 3},1\n" for number in range(60_000))
    assert "areas times dates" in refusal_under_a_cap(write(HEAD + rows))


def test_too_many_columns_are_refused(write):
    with pytest.raises(upswing.UpswingError, match="50,000 columns"):
        upswing.read(
            write(
                "date,"
                + ",".join(f"a{number}" for number in range(limits.COLUMNS))
                + "\n2021-01-04"
                + ",1" * limits.COLUMNS
            )
        )


SEEDS = [
    "date,county,state,fips,cases,deaths\n2021-01-04,Mesa,Colorado,8077,1,0\n2021-01-05,Mesa,Colorado,8077,3,1\n2021-01-05,Unknown,Utah,,2,0\n",
    "area;1/13/21;1/14/21;1/15/21\nA;1;2,0;3\nB;<5;NA;7\n",
    "date\tA\tB\n2021-W01\t4\t1\n2021-W02\t2\t9\n",
    "fips,date,masks,began\n08077,2021-01-04,0.5,2020-12-01\n08077,2021-01-05,0.7,0\n",
    "area,year,Jan,Feb,Mar\nA,2023,4,9,2\nA,2024,1,8,\n",
    "area,2024-01,,2024-02,\n,cases,deaths,cases,deaths\nA,5,0,7,1\nB,3,1,2,0\n",
    "Data,Period,Organisation unit,Value\nX,Tir 2015,A,4\nX,Yekatit 2015,A,2\nY,Tir 2015,A,1\n",
    "county,opened,closed\nMesa,2021-01-04,2021-01-09\nMesa,2021-01-05,\n",
]
SPLINTERS = [
    "",
    '"',
    ",",
    ";",
    "\n",
    "\r",
    "\t",
    "\0",
    "-",
    ".",
    "1e999",
    "nan",
    "Total",
    "0202",
    "é",
    "\ufeff",
    "date",
    "^a.*$",
    "*",
    "9" * 25,
]


@st.composite
def damaged(draw):
    text = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(text)))
        text = (
            text[:start]
            + draw(st.sampled_from(SPLINTERS) | st.text(max_size=3))
            + text[start + draw(st.integers(0, 12)) :]
        )
    return text.encode(draw(st.sampled_from(["utf-8", "utf-8", "utf-16"])), "ignore")


@settings(max_examples=max(300, settings().max_examples))
@given(damaged() | st.binary(max_size=60).map(lambda tail: b"PK\x03\x04PAR1\x1f\x8b"[len(tail) % 3 * 4 :] + tail))
def test_a_damaged_file_gives_a_result_or_a_clear_error(tmp_path_factory, content):
    path, counts = (tmp_path_factory.getbasetemp() / name for name in ("damaged", "sound"))
    path.write_bytes(content)
    counts.write_text(SEEDS[0])
    uses = (
        lambda: upswing.check(upswing.read(path, counts="new")).table,
        lambda: upswing.estimate(upswing.read(path), "steady"),
        lambda: upswing.read(counts, path).areas,
        lambda: upswing.rank(upswing.estimate(upswing.read(counts), "steady"), 1, investigations=path).columns,
    )
    for use in uses:
        try:
            assert len(use())
        except upswing.UpswingError as error:
            assert str(error).count(".") >= 1

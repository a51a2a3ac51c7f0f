"""A few short names among many digits are enough to tell the encoding."""

import pytest

from upswing import UpswingError
from upswing.reading.tables.loading import open_table


def text_of(names):
    return "area,date,cases\n" + "".join(f"{name},2024-01-{day:02},3\n" for name in names for day in range(1, 29))


def areas(table):
    return table.text("area").unique(maintain_order=True).to_list()


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", "Москва Тула Омск"),
        ("cp1251", "Київ Львів"),
        ("gbk", "北京 上海 广东"),
        ("gbk", "福建 青海"),
        ("euc_kr", "날짜 값 서울 강원"),
        ("big5", "臺北市 高雄市 桃園市"),
        ("shift_jis", "東京 大阪"),
        ("euc_kr", "서울 부산"),
        ("cp1250", "Łódź Kraków Gdańsk"),
        ("cp850", "München Köln Düsseldorf"),
        ("cp1252", "Kent Doña_Ana"),
        ("cp1252", "Genève Zürich Graubünden"),
        ("cp1252", "Forlì-Cesena"),
        ("cp1252", "CONCEIÇÃO SÃO_JOÃO"),
        ("cp1252", "Møre Tromsø Åland"),
        ("cp1252", "Ísafjörður Þórshöfn"),
        ("cp1252", "North\u2013East Mary\u2019s"),
    ],
)
def test_the_encoding_is_inferred_said_and_can_be_given_back(write, encoding, names):
    path = write(text_of(names.split()).encode(encoding))
    table = open_table(path)
    assert areas(table) == names.split()
    (guess,) = table.guesses
    assert "--encoding" in guess.note
    assert any(name in guess.note for name in names.split())
    for given in (guess.value, encoding):
        again = open_table(path, encoding=given)
        assert (areas(again), again.guesses) == (names.split(), ())


@pytest.mark.parametrize("names", [["Béla"], ["Москва", "Тула"], ["北京"]])
def test_a_stray_byte_spoils_only_itself(write, names):
    path = write(text_of(names).encode() + b"Caf\xe9,2024-01-01,3\n")
    table = open_table(path)
    assert areas(table) == [*names, "Café"]
    assert f"line {28 * len(names) + 2}" in table.guesses[0].note
    assert areas(open_table(path, encoding=table.guesses[0].value)) == areas(table)


def test_a_character_that_is_cut_off_at_the_end_does_not_change_the_encoding(write):
    assert areas(open_table(write((text_of(["Москва"]) + "Москва").encode()[:-1])))[0] == "Москва"


def test_a_saved_encoding_yields_to_a_mark_and_is_doubted_on_utf8(write):
    assert areas(open_table(write(text_of(["Béla"]).encode("utf-8-sig")), encoding="cp1252")) == ["Béla"]
    assert "--encoding utf-8" in open_table(write(text_of(["Béla"]).encode()), encoding="cp1252").guesses[0].note


@pytest.mark.parametrize(
    ("encoding", "message"), [("klingon", "not the name of"), ("zip", "not the name of"), ("ascii", "line 2")]
)
def test_a_wrong_encoding_is_refused(write, encoding, message):
    with pytest.raises(UpswingError, match=message):
        open_table(write(text_of(["Béla"]).encode("cp1252")), encoding=encoding)


def test_zero_bytes_that_pad_a_name_are_dropped(write):
    assert areas(open_table(write(text_of(["Kent\0\0", "Kent"]).encode()))) == ["Kent"]

"""Which code page a few names are written in.

charset-normalizer is made for prose, and on two or three place names it is often wrong. So each reading is also
scored by how well its letters follow one another in the names of countries, cities and languages that Babel has.
"""

import math
import re
from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import NamedTuple


class CodePage(NamedTuple):
    name: str
    languages: str  # Each is scored alone, or together with those joined to it by `+`.
    head_start: float = 0  # the log of how much more often we expect it; less where it is easily seen in Western names
    # In East Asian standards the characters of daily use come first: the range of their first bytes.
    common: range = range(0)


WESTERN = "cp1252"
_WESTERN_LANGUAGES = "fr+es+pt+de+it"
CODE_PAGES = {
    WESTERN: CodePage("Windows-1252", f"{_WESTERN_LANGUAGES} fr es pt de it sv+da+fi+et is sq", head_start=7),
    "cp1251": CodePage("Windows-1251", "ru+uk+bg+sr", head_start=4),
    "gb18030": CodePage("GBK", "zh", head_start=2, common=range(0xB0, 0xD8)),
    "cp932": CodePage("Shift JIS", "ja", head_start=2, common=range(0x82, 0x99)),
    "cp949": CodePage("EUC-KR", "ko", head_start=2, common=range(0xB0, 0xC9)),
    "cp950": CodePage("Big5", "zh_Hant", common=range(0xA4, 0xC7)),
    "cp1250": CodePage("Windows-1250", "pl cs+sk hu hr+sl ro", head_start=-2),
    "cp1254": CodePage("Windows-1254", "tr", head_start=1),
    "cp1257": CodePage("Windows-1257", "lt+lv"),
    "cp1253": CodePage("Windows-1253", "el"),
    "cp1255": CodePage("Windows-1255", "he"),
    "cp1256": CodePage("Windows-1256", "ar"),
    "cp874": CodePage("Windows-874", "th"),
    "cp850": CodePage("DOS Latin-1", _WESTERN_LANGUAGES),  # Excel's `CSV (MS-DOS)`
    "mac-roman": CodePage("Mac Roman", _WESTERN_LANGUAGES),  # and its `CSV (Macintosh)`
}
# Babel's Chinese and Korean names mostly spell out foreign sounds. These characters are common in names at home, and
# in headers. Most Chinese characters also read as Korean syllables, so it takes them to tell the two apart.
_AT_HOME = {
    "zh": "省市县区州镇乡村东西南北中山江河湖海川城阳安宁平德化昌兴庆新长广门"
    "福建青云贵甘陕吉林辽黑龙浙苏徽津京上日期病例数",
    "ko": "시군구도동읍면리서남북중산강천주원성양안평영광경기충청전제대부인울포창화진정용수고날짜지역확자일",
}
# Few accents among ASCII letters, and none that other Latin code pages use for other letters: no need to look further.
_PLAINLY_WESTERN = re.compile(r"(?:[ -~]|(?<![^ -~])[áéíóúäöüßçâîôÁÉÍÓÚÄÖÜÇ](?![^ -~]))*")
_PUNCTUATION = "\u00a0\u2013\u2014\u2018\u2019\u201c\u201d°µ€£ºª·…†‡§±²³½©®•«»、\u3000\uff08\uff09"
# Chances of a character that the language's names never have. Only their orders of magnitude matter.
_OF_ASCII_OR_PUNCTUATION, _OF_A_COMMON_ONE, _OF_ANY_OTHER = 1e-3, 1e-4, 1e-7
_OF_AN_ODD_PAIR = 1e-3
_END_OF_LATIN = "\u024f"
_DETECTORS_VOTE = 1.0  # on the same scale as `head_start`
_MOST_BYTES = 2_000


@cache
def _next_letter(languages: str) -> Callable[[str, str], float]:
    """The chance of a letter after another: half from how often the pair occurs, half from the letter alone."""
    from babel import Locale

    names = []
    for locale in map(Locale.parse, languages.split("+")):
        names += [*locale.territories.values(), *locale.languages.values()]
        names += [zone.get("city", "") for zone in locale.time_zones.values()]
    text = " ".join([*names, *[_AT_HOME.get(languages, "")] * 10]).lower()
    singles, pairs = Counter(text), Counter(pairwise(text))
    return lambda before, letter: (pairs[before, letter] / (singles[before] + 10) + singles[letter] / len(text)) / 2


def _least_chance(character: str, codec: str) -> float:
    if character.isascii() or character in _PUNCTUATION:
        return _OF_ASCII_OR_PUNCTUATION
    if codec == WESTERN and character in "ìòù":  # Italian towns have them, and its names for countries do not.
        return _OF_A_COMMON_ONE
    first, *rest = character.encode(codec, "replace")
    # Windows added rare characters to GB 2312 and EUC-KR, whose second bytes are low.
    is_added = codec in ("gb18030", "cp949") and min(rest, default=0) < 0xA1
    return _OF_A_COMMON_ONE if first in CODE_PAGES[codec].common and not is_added else _OF_ANY_OTHER


def _is_odd(before: str, after: str) -> bool:
    """Within a word: a capital after a small letter, a change of script, or a sign."""
    if before.isalpha() and after.isalpha():
        return (before.islower() and after.isupper()) or (before > _END_OF_LATIN) != (after > _END_OF_LATIN)
    return after.isalpha() and before in "†‡§±²³½©®•£€"


def _score(content: bytes, codec: str) -> float:
    """The log of the chance that someone wrote these bytes in this code page."""
    text = " " + content.decode(codec, "replace")
    pairs = Counter(pair for pair in pairwise(text) if not "".join(pair).isascii())
    least = {character: _least_chance(character, codec) for character in set(text)}

    def in_language(chance: Callable[[str, str], float]) -> float:
        return sum(
            times * math.log(chance(before.lower(), after.lower()[0]) + least[after])
            for (before, after), times in pairs.items()
        )

    page = CODE_PAGES[codec]
    odd_pairs = sum(times for pair, times in pairs.items() if _is_odd(*pair))
    best = max(in_language(_next_letter(languages)) for languages in page.languages.split())
    return best + odd_pairs * math.log(_OF_AN_ODD_PAIR) + page.head_start


def likeliest(cells: list[bytes]) -> str:
    """The codec for cells that are not ASCII."""
    content = b" ".join(cells)
    if _PLAINLY_WESTERN.fullmatch(content.decode(WESTERN, "replace")):
        return WESTERN
    from charset_normalizer import from_bytes

    content = content if len(content) <= _MOST_BYTES else content[:_MOST_BYTES].rpartition(b" ")[0]
    detected = from_bytes(content, cp_isolation=list(CODE_PAGES)).best()
    voted = [codec.replace("_", "-") for codec in detected.could_be_from_charset] if detected else []
    best = max(CODE_PAGES, key=lambda codec: _score(content, codec) + (_DETECTORS_VOTE if codec in voted else 0))
    return WESTERN if content.decode(best, "replace") == content.decode(WESTERN, "replace") else best

"""The forms in which a boundary's name or code may still be an area's, when the two are not spelled alike."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

# Words for kinds of area, and those that join them to a name, without their accents.
_KINDS = """
    area borough canton city council county department district division governorate municipality parish prefecture
    province region state territory zone
    arrondissement commune departement departamento distrito estado municipio provincia regiao regione comune citta
    metropolitana bezirk kanton kreis kreisfreie landkreis stadt stadtkreis lk sk gemeente provincie kommun kommune lan
    fylke megye oblast okres kraj powiat wojewodztwo kabupaten kota
    of the de del di do da du d
"""
_GENERIC = frozenset(_KINDS.split())
_SHORT = {"saint": "st", "sainte": "ste", "and": ""}
_ACCENT = re.compile(r"[\u0300-\u036f]")
# A number, or a run without digits, spaces and punctuation. \w would drop the vowel signs of Indic scripts.
_WORD = re.compile(r"[0-9]+|[^\s0-9!-/:-@\[-`{-~\u2010-\u2019]+")
_UNDECOMPOSED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ð": "d", "æ": "ae", "œ": "oe", "\u0131": "i"})


def _words(text: str) -> list[str]:
    decomposed = unicodedata.normalize("NFKD", text.casefold().translate(_UNDECOMPOSED))
    words = _WORD.findall(_ACCENT.sub("", decomposed))
    return [short for word in words if (short := _SHORT.get(word, word))]


def _habits(names: list[list[str]]) -> set[str]:
    """The first and last words that most of these names have, such as `DHB` or the `IT` of `IT-21`."""
    ends = Counter(word for words in names if len(words) > 1 for word in {words[0], words[-1]})
    return {word for word, count in ends.items() if count > max(len(names) / 2, 1)}


def _joined(words: list[str]) -> str:
    """Numbers lose their leading zeros, and `Muenchen` meets `München`."""
    return re.sub("(?<=[aou])e", "", "".join(f"#{word.lstrip('0')}" if word.isdigit() else word for word in words))


def _core(words: list[str], habits: set[str]) -> list[str]:
    while len(words) > 1 and (words[0] in _GENERIC or words[0] in habits):
        words = words[1:]
    while len(words) > 1 and (words[-1] in _GENERIC or words[-1] in habits):
        words = words[:-1]
    return words


def loose_forms(texts: Sequence[str]) -> list[set[str]]:
    """For each text, itself without a common prefix or suffix; likewise each half of `Bolzano/Bozen`."""
    words = {text: _words(text) for text in set(texts)}
    habits = _habits(list(words.values()))
    forms = {text: {_joined(_core(own, habits))} for text, own in words.items()}
    for text in forms:
        if "/" in text:
            forms[text] |= {_joined(_core(_words(half), habits)) for half in text.split("/")}
    return [forms[text] - {""} for text in texts]

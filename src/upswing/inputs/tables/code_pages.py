"""Which code page a few names are written in."""

import re

WESTERN = "cp1252"
NAMES = {
    WESTERN: "Windows-1252",
    "cp1251": "Windows-1251",
    "gbk": "GBK",
    "shift_jis": "Shift JIS",
    "euc_kr": "EUC-KR",
}


def likeliest(cells: list[bytes]) -> str:
    from charset_normalizer import from_bytes

    if not any(re.search(rb"[\x80-\xff]{3}", cell) for cell in cells):
        return WESTERN
    best = from_bytes(b"\n".join(cells), cp_isolation=list(NAMES)).best()
    return best.encoding if best else WESTERN

"""What people write in place of a value. Each mark is in lower case and without spaces."""

_UNKNOWN = "unknown unk missing pending notreported notavailable nodata n/r nr unbekannt inconnu desconocido"
_EMPTY = "na n/a n.a. n.a n.d. n/d nd nan nat <na> null none \\n . .. ... … - -- --- ? : x"  # Eurostat writes a colon.
_SPREADSHEET_ERRORS = "#n/a #na #div/0! #value! #ref! #num! #name? #null! #nv #wert! #n/d #valeur! #¡div/0!"
MISSING = frozenset(["", *_UNKNOWN.split(), *_EMPTY.split(), *_SPREADSHEET_ERRORS.split()])

WITHHELD = frozenset(["*", "**", "***", "^", "[c]", "s", "supp", "suppressed", "masked", "redacted", "censored"])

# Below the limit of detection (LOD, DL) or of quantification (LOQ).
NOT_DETECTED = (
    r"^(not?n?-?detect(ed|able|s)?|undetect(ed|able)|bdl|bl[dq]|blo[dq]|dnq|nq"
    r"|(<=?|≤|below)(l?lo[dq]|m?dl|ld|lq|rl|(the)?detection(limit)?|limitof(detection|quantification)))$"
)
# These mean `not detected` in a laboratory, and `no data` elsewhere.
NOT_DETECTED_IN_LEVELS = frozenset(["nd", "n.d.", "neg", "negative"])


def is_missing(text: str) -> bool:
    return text.lower().replace(" ", "") in MISSING

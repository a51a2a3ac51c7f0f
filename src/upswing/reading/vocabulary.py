"""The column names and cell texts that Upswing recognises, as `fold` writes them. Earlier names are preferred."""

import re
from collections.abc import Iterable, Sequence
from itertools import takewhile

from upswing.support.text import fold

FIPS = ["fips", "countyfips", "fipscode", "countyfipscode", "geoid"]
_AREA_CODES = """area areaid areacode location locationid locationcode geovalue geoid regionid regioncode countyid
countycode districtid districtcode codiceprovincia idlandkreis ags nuts nutscode code"""
_AREA_NAMES = """name areaname locationname countyname county admin2 denominazioneprovincia municipality district
landkreis city town province provincia"""
_PARENTS = """parent state provincestate statename statecode stateabbr stabbr usps recipstate denominazioneregione
region regionname bundesland province country countryregion"""
_DATES = """date day reportdate datereported reportingdate weekending weekendingdate weekend weekenddate weekstart
targetenddate timevalue specimendate submissiondate data datum fecha meldedatum meldewoche week yearweek isoweek
timeperiod"""
_CASES = """cases confirmed confirmedcases cumulativecases casescumulative cumcases totalcases casestotal newcases
casesnew dailycases weeklycases casecount totalecasi fallzahl anzahlfall casos admissions confirm
monthlycases diseasecases cas casi falle kasus 確定病例數 病例數 病例数"""
_DEATHS = """deaths cumulativedeaths deathscumulative cumdeaths totaldeaths deathstotal newdeaths deathsnew dailydeaths
weeklydeaths deathcount fatalities deceduti"""
_LESSER_AREAS = """jurisdiction geography geographicaggregation zip zipcode zcta postcode postalcode site siteid
sitename samplelocation samplingsite sewershed sewershedid wwtp wwtpid wwtpname plant catchment healthzone healthregion
healthboard canton commune comuna kommune kommun gemeente gemeinde municipio departement departamento prefecture
lga woreda subcounty upazila 縣市 borough ward parish ltla utla localauthority facility hospital countryname"""

NAMES = {
    "area": FIPS + _AREA_CODES.split(),
    "name": _AREA_NAMES.split(),
    "parent": _PARENTS.split(),
    "date": _DATES.split(),
    "cases": _CASES.split(),
    "deaths": _DEATHS.split(),
    "value": ["value", "count", "counts", "observation", "n", "new", "cumulative", "countvalue", "conteo"],
    "population": ["population", "pop", "totalpopulation", "popolazione", "einwohner"],
    "latitude": ["latitude", "lat", "intptlat"],
    "longitude": ["longitude", "long", "lon", "lng", "intptlong"],
}
# Tried only when a table has none of the names above, since beside one they may be mere attributes.
LESSER_AREAS = _LESSER_AREAS.split()
VERSIONS = ["asof", "issue", "version", "asofdate", "issuedate", "versiondate", "releasedate", "vintage", "datenstand"]
DESCRIPTORS = ["target", "signal", "indicator", "metric", "measure", "unit", "units"]  # say what the values are
DATA_ELEMENTS = ["data", "dataname", "dataelement", "dx"]  # and so do these, in DHIS2
ALL_NAMES = frozenset(name for names in NAMES.values() for name in names)

_TOTAL = re.compile(r"(grand|sub)?(totals?|totale|sum|summe|gesamt|insgesamt|all|allareas|allcounties|overall)")
_UNASSIGNED = re.compile(
    r"unknown|unassigned|unallocated|^outof|^missing$|^pending|^recovered$|princess|cruiseship|correction|prison"
    r"|evacuee|^infasedi|^fuoriregione|unbekannt|^not(reported|stated|specified|known|available|assigned|recorded)$"
    r"|^(unspecified|undetermined|unk|null|nan|none|inconnue?|desconocid[oa]|ignorado|sindatos?|onbekend|okand|ukjent)$"
)
_TOTAL_STRATUM = re.compile(
    r"0+ ?\+|(all|both|total|any)( (?!other)\w+)?|alle|tous|todos|todas|ambos|persons|ensemble", re.I
)


# Words for something other than a place: another outcome or a rate; or a kind of case.
OUTCOME = re.compile(
    r"\b(deaths?|deceased|recover\w+|active|hospitali[sz]\w+|in hospital|icu|admissions|tests?|tested|vaccinat\w+"
    r"|percent(age)?|pct|rate|incidence|positivity|average|avg|cumulative|copies|concentration)\b"
    r"|deces|obitos|muertes|defunciones|fallecidos|todesfall"
)
KIND_OF_CASE = re.compile(
    r"\b((fe)?males?|(wo)?men|ages?d?|adults?|children|confirmed|probable|suspected|pcr|antigen|imported"
    r"|local(?! (area|auth|gov|health|muni))"
    r"|(un)?vaccinated|(flu|influenza|type) [ab]|h\dn\d|rsv|covid\w*|\d{1,2} (to )?\d{1,2})\b"
)
DISEASE = re.compile(
    r"\b(flu|influenza|gripe?|grippe|covid\w*|rsv|ch?olera|measles|rougeole|sarampion|malaria|paludisme|dengue|zika"
    r"|chikungunya|mumps|pertussis|typhoid|\w*virus|fever|\w{4,}(itis|osis))\b"
)
_OTHER_THAN_PLACE = re.compile(
    r"\b(cases|casos|years?)\b|^([fm]|yes|no|true|false|positive|negative|daily|week|month)$"
)
# The headers of columns whose values are different things, or the same thing twice, and so have no sum.
NOT_ADDED = re.compile(
    rf"^({'|'.join(DATA_ELEMENTS)}|data element|group)$|\b({'|'.join(DESCRIPTORS)}|diseases?|pathogen|virus|organism"
    r"|condition|outcome|variable|level|source|model|version|release|issue|revision|run|scenario|quantile|statistic"
    r"|normali[sz]ation|evento?|eve|maladie|enfermedad|doenca|krankheit|erreger)\b|病名"
)
# And of those that sort cases into kinds.
STRATUM = re.compile(
    r"\b(age(?!nc)|alter|edad|idade|faixa|sex[eo]?\b|gender|geschlecht|race|ethnic|status|result|diagnos)"
    r"|case definition|group\b|gruppe|type\b|\btyp\b|categor|class|\b(phase|method|assay)\b|性[別别]|年[齡龄]"
)


def names_no_places(names: Sequence[str]) -> bool:
    """Whether at least half are outcomes, diseases, ages or the like. A column of codes gives no sign."""
    texts = [words(name) for name in names[:200] if not re.search(r"\d{3}|\d\.\d", name)]
    signs = [any(kind.search(text) for kind in (OUTCOME, KIND_OF_CASE, DISEASE, _OTHER_THAN_PLACE)) for text in texts]
    return sum(signs) >= max(1, len(names[:200]) / 2)


def main_stratum(names: Sequence[str]) -> str:
    """The total, or else the cases among other outcomes, or else the first."""
    return min(names, key=lambda name: (not is_total_stratum(name), fold(name) not in NAMES["cases"], not name, name))


def is_total(text: str | None) -> bool:
    return bool(_TOTAL.fullmatch(fold(text or "")))


def is_unassigned(text: str | None) -> bool:
    """Whether a name stands for cases of no area: `Unknown`, `.`, `Out of AL`, a ship or a prison system."""
    return bool(text and (not (folded := fold(text)) or _UNASSIGNED.search(folded)))


def is_total_stratum(text: str | None) -> bool:
    """`Total`, `All ages`, `Both sexes` or `00+`."""
    return is_total(text) or bool(_TOTAL_STRATUM.fullmatch((text or "").replace("_", " ")))


def words(header: str) -> str:
    """`weekEnd_Date` as `week end date`, for patterns that look for whole words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).replace("%", " percent ")
    return " ".join(filter(None, map(fold, re.split(r"[\W_]+", spaced))))


def shared_start(sequences: Iterable[Sequence[str]]) -> list[str]:
    """The letters, or words, with which they all begin."""
    return [same[0] for same in takewhile(lambda items: len(set(items)) == 1, zip(*sequences, strict=False))]

"""The column names and cell texts that Upswing recognises, as `fold` writes them. Earlier names are preferred."""

import re

from upswing.support.text import fold

FIPS = ["fips", "countyfips", "fipscode", "countyfipscode", "geoid"]
_AREA_CODES = """area areaid areacode location locationid locationcode geovalue geoid regionid regioncode countyid
countycode districtid districtcode codiceprovincia idlandkreis ags nuts nutscode code"""
_AREA_NAMES = """name areaname locationname countyname county admin2 denominazioneprovincia municipality district
landkreis city town province provincia"""
_PARENTS = """parent state provincestate statename statecode stateabbr stabbr usps recipstate denominazioneregione
region regionname bundesland province country countryregion"""
_DATES = """date day reportdate datereported reportingdate weekending weekendingdate weekend weekenddate weekstart
targetenddate timevalue specimendate submissiondate data datum fecha meldedatum meldewoche week yearweek isoweek"""
_CASES = """cases confirmed confirmedcases cumulativecases casescumulative cumcases totalcases casestotal newcases
casesnew dailycases weeklycases casecount totalecasi fallzahl anzahlfall casos admissions"""
_DEATHS = """deaths cumulativedeaths deathscumulative cumdeaths totaldeaths deathstotal newdeaths deathsnew dailydeaths
weeklydeaths deathcount fatalities deceduti"""

NAMES = {
    "area": FIPS + _AREA_CODES.split(),
    "name": _AREA_NAMES.split(),
    "parent": _PARENTS.split(),
    "date": _DATES.split(),
    "cases": _CASES.split(),
    "deaths": _DEATHS.split(),
    "value": ["value", "count", "counts", "observation", "n", "new", "cumulative"],
    "population": ["population", "pop", "totalpopulation", "popolazione", "einwohner"],
    "latitude": ["latitude", "lat", "intptlat"],
    "longitude": ["longitude", "long", "lon", "lng", "intptlong"],
}
ALL_NAMES = frozenset(name for names in NAMES.values() for name in names)

_TOTAL = re.compile(r"(grand|sub)?(totals?|totale|sum|summe|gesamt|insgesamt|all|allareas|allcounties|overall)")
_UNASSIGNED = re.compile(
    r"unknown|unassigned|unallocated|^outof|^missing$|^pending|^recovered$|princess|cruiseship|correction|prison"
    r"|evacuee|^infasedi|^fuoriregione|unbekannt"
)


def is_total(text: str | None) -> bool:
    return bool(_TOTAL.fullmatch(fold(text or "")))


def is_unassigned(text: str | None) -> bool:
    """Whether a name stands for cases that belong to no area: `Unknown`, `Out of AL`, a ship or a prison system."""
    return bool(_UNASSIGNED.search(fold(text or "")))

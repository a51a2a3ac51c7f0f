"""The publishers whose files `upswing fetch` knows."""

from dataclasses import dataclass

_GITHUB = "https://raw.githubusercontent.com"
_JHU = f"{_GITHUB}/CSSEGISandData/COVID-19/master/csse_covid_19_data/csse_covid_19_time_series"
_NYT = f"{_GITHUB}/nytimes/covid-19-data/master"
_CUSP = f"{_GITHUB}/USCOVIDpolicy/COVID-19-US-State-Policy-Database/ec727582ef4e4029d0a97126dd23f0e7518a8cd3"
_CDC = "https://data.cdc.gov/api/views"
_CDC_API = "https://data.cdc.gov/resource"
_PUBLIC_DOMAIN = "a work of the US government, in the public domain"


@dataclass(frozen=True)
class Publisher:
    credit: str
    terms: str
    files: dict[str, str]  # name in the cache -> address
    changes: bool = False  # still being published, so that a cached copy can go stale
    paged: bool = False  # by Socrata's API

    @property
    def takes_token(self) -> bool:
        """Socrata throttles requests that have no app token."""
        return all(address.startswith((_CDC, _CDC_API)) for address in self.files.values())


def _named_as_published(*addresses: str) -> dict[str, str]:
    return {address.rsplit("/", 1)[1]: address for address in addresses}


SOURCES = {
    "jhu": Publisher(
        "JHU CSSE COVID-19 Data (Dong, Du and Gardner 2020)",
        "CC BY 4.0",
        _named_as_published(*(f"{_JHU}/time_series_covid19_{kind}_US.csv" for kind in ("confirmed", "deaths"))),
    ),
    "nyt": Publisher(
        "The New York Times, based on reports from state and local health agencies",
        "non-commercial use, with credit",
        _named_as_published(
            *(f"{_NYT}/us-counties-{year}.csv" for year in range(2020, 2024)), f"{_NYT}/rolling-averages/anomalies.csv"
        ),
    ),
    "flusight": Publisher(
        "CDC, influenza hospital admissions from the FluSight forecast hub",
        "MIT licence",
        _named_as_published(f"{_GITHUB}/cdcepi/FluSight-forecast-hub/main/target-data/target-hospital-admissions.csv"),
        changes=True,
    ),
    "nssp": Publisher(
        "CDC, National Syndromic Surveillance Program, emergency department visits",
        _PUBLIC_DOMAIN,
        {"nssp.csv": f"{_CDC_API}/rdmq-nq56.csv"},
        changes=True,
        paged=True,
    ),
    "nhsn": Publisher(
        "CDC, National Healthcare Safety Network, weekly hospital respiratory data",
        _PUBLIC_DOMAIN,
        {"nhsn.csv": f"{_CDC_API}/ua7e-t2fy.csv"},
        changes=True,
        paged=True,
    ),
    "nhsn-preliminary": Publisher(
        "CDC, National Healthcare Safety Network, weekly hospital respiratory data (preliminary)",
        _PUBLIC_DOMAIN,
        {"nhsn-preliminary.csv": f"{_CDC_API}/mpgq-jmmr.csv"},  # on Wednesdays, two days before `nhsn`
        changes=True,
        paged=True,
    ),
    "gazetteer": Publisher(
        "US Census Bureau, 2019 Gazetteer",
        _PUBLIC_DOMAIN,
        _named_as_published(
            "https://www2.census.gov/geo/docs/maps-data/data/gazetteer/2019_Gazetteer/2019_Gaz_counties_national.zip"
        ),
    ),
    "cusp": Publisher(
        "Raifman et al., COVID-19 US State Policy Database",
        "cite the authors; see the repository for the full terms",
        {"cusp-2022-03-30.xlsx": f"{_CUSP}/COVID-19%20US%20state%20policy%20database%203_30_2022.xlsx"},
    ),
    "testing": Publisher(
        "The COVID Tracking Project at The Atlantic",
        "CC BY 4.0",
        _named_as_published("https://covidtracking.com/data/download/all-states-history.csv"),
    ),
    "variants": Publisher(
        "CDC, SARS-CoV-2 variant proportions",
        _PUBLIC_DOMAIN,
        {"variants.csv": f"{_CDC}/jr58-6ysp/rows.csv?accessType=DOWNLOAD"},
        changes=True,
    ),
    "vaccinations": Publisher(
        "CDC, COVID-19 vaccinations by county",
        _PUBLIC_DOMAIN,
        {"vaccinations.csv": f"{_CDC}/8xkx-amqh/rows.csv?accessType=DOWNLOAD"},
    ),
}

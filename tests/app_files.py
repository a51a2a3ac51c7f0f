"""Made-up files of the kinds that are dropped on the app."""

import datetime as dt
import json

import numpy as np

DISTRICTS = ["Alto Verde", "Bahía", "Cerro Azul", "Dos Ríos"]


def line_list(weeks=12):
    """With a title, semicolons, Windows' encoding, the day first, an area in capitals, and two cases without a date."""
    random, rows = np.random.default_rng(0), []
    for day in range(7 * weeks):
        onset = dt.date(2024, 1, 1) + dt.timedelta(day)
        for _ in range(random.poisson(3 * 1.02**day) + 1):
            district, status = random.choice(DISTRICTS), random.choice(["confirmed", "probable", "discarded"])
            rows.append([f"Patient {len(rows)}", f"{onset:%d/%m/%Y}", district, status, random.integers(1, 90)])
    rows[3][1:4], rows[9][1:4], rows[20][2] = ["", "Bahía", "probable"], ["", "Bahía", "probable"], "ALTO VERDE"
    lines = [
        "Dengue cases;;;;",
        "patient;onset date;district;classification;age",
        *(";".join(map(str, row)) for row in rows),
    ]
    return "\r\n".join(lines).encode("cp1252")


def dhis2_export():
    """Months, with two data elements."""
    random, lines = (
        np.random.default_rng(1),
        ["periodid,periodname,organisationunitid,organisationunitname,dataname,value"],
    )
    for month in range(20):
        first = dt.date(2022 + month // 12, month % 12 + 1, 1)
        for number, district in enumerate(DISTRICTS):
            for disease, mean in (("Malaria", 60), ("Measles", 3)):
                lines.append(
                    f"{first:%Y%m},{first:%B %Y},Ou{number}aBcDeFgH,{district},{disease},{random.poisson(mean)}"
                )
    return "\n".join(lines).encode()


def boundaries():
    def square(x):
        return {"type": "Polygon", "coordinates": [[[x, 0], [x + 1, 0], [x + 1, 1], [x, 1], [x, 0]]]}

    features = [
        {"type": "Feature", "properties": {"name": own}, "geometry": square(x)} for x, own in enumerate(DISTRICTS[:3])
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


WEB_PAGE = b"<!doctype html><html><body>Your session has expired.</body></html>"

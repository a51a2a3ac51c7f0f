"""A report's content as the files of a site."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

from upswing.data.calendar import Period
from upswing.reports.publishing import publish
from upswing.reports.resources import PAGE_SCRIPTS, STYLES, WORD_SCRIPTS, asset, data_script
from upswing.support.errors import warn
from upswing.support.language import Language

_MOST_BYTES = 15e6  # about what an e-mail can carry


def write_site(folder: Path, content: dict[str, Any], language: Language) -> Path:
    assets = {name: asset(name) for name in STYLES} | {"data.js": data_script(content)}
    assets |= {Path(name).name: asset(name) for name in (*WORD_SCRIPTS, *PAGE_SCRIPTS)}
    if (size := sum(map(len, assets.values()))) > _MOST_BYTES:
        warn(f"The site takes {size / 1e6:.0f} MB, and will be slow to open. Give fewer --weeks, or --where.")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)

    def page(addresses: dict[str, str], file_list: str) -> str:
        return environment.from_string(asset("report.html")).render(
            {name: content[name] for name in ("title", "note", "simulated")},
            _=language.gettext,
            language=language.code,
            as_of=content["asOf"],
            is_monthly=content["period"]["name"] == Period.MONTH,
            file_list=file_list,
            styles=[addresses[name] for name in STYLES],
            scripts=[address for name, address in addresses.items() if name not in STYLES],
        )

    return publish(folder, assets, page)

"""Bring the gettext catalogues up to date with the source, or start a language's.

python scripts/update_catalogues.py [--language de] [DOMAIN ...]
"""

import argparse
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po, write_po

from upswing.support.language import CATALOGUES, ENGLISH, languages

# The package whose texts each catalogue holds.
DOMAINS = {
    "app": "app",
    "plots": "plots",
    "report": "reports",
}
EXTRACTORS = [("**.py", "python"), ("**.js", "javascript"), ("**.html", "jinja2")]
HEADER = "# Upswing's texts. The translations that come with it are model-made and unreviewed."


def extracted(domain: str) -> Catalog:
    template = Catalog(project="Upswing")
    found = extract_from_dir(
        CATALOGUES.parent / DOMAINS[domain], EXTRACTORS, comment_tags=["Translators:"], strip_comment_tags=True
    )
    for _, _, message, comments, context in found:
        template.add(message, auto_comments=comments, context=context)
    return template


def update(path: Path, template: Catalog) -> None:
    if path.exists():
        with path.open("rb") as file:
            catalogue = read_po(file)
    else:
        catalogue = Catalog(path.parent.name, header_comment=HEADER, project="Upswing", version="", fuzzy=False)
        catalogue.last_translator = catalogue.language_team = catalogue.msgid_bugs_address = "none"
        catalogue.revision_date = catalogue.creation_date
    catalogue.update(template, no_fuzzy_matching=True, update_creation_date=False)
    for message in catalogue:
        message.flags.discard("python-format")  # Babel takes "95% range" for one, and editors would then refuse it.
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        write_po(file, catalogue, width=120, no_location=True, ignore_obsolete=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("domains", nargs="*", default=list(DOMAINS))
    parser.add_argument("--language", action="append", help="By default, all that have a catalogue.")
    arguments = parser.parse_args()
    for domain in arguments.domains:
        template = extracted(domain)
        for code in arguments.language or set(languages()) - {ENGLISH}:
            update(CATALOGUES / code / f"{domain}.po", template)


if __name__ == "__main__":
    main()

"""How a library's volume and its pages are cited. IIIF leaves the names of its facts free, so the usual are tried."""

import html
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from faam_review.core.citing.description import Description, listed
from faam_review.core.text import folded, one_line
from faam_review.formats.publishing.iiif import presentation
from faam_review.formats.publishing.iiif.places import IMAGE_SUFFIX, texts
from faam_review.formats.publishing.iiif.presentation import Json
from faam_review.formats.publishing.iiif.version_2 import NAMELESS_PROVIDER

NAMES = {
    "composer": "composer, komponist, compositeur, compositore, creator, author, authors, by, urheber, autor, "
    "verfasser, créateur, auteur, autore",
    "title": "title, titel, titre, titolo, título, title (english)",
    "publisher": "published, publication, created published, created/published, publisher, imprint, creation, verlag, "
    "entstehung, éditeur, editore",
    "date": "date, publication date, date of publication, date statement, erscheinungsjahr, datum, data",
    "library": "holding institution, holding library, repository, institution, library, collection name, "
    "physicallocation, besitzende institution, bibliothek, bibliothèque, lieu de conservation, biblioteca",
    "shelfmark": "shelfmark, shelf mark, call number, callnumber, classmark, signatur, signature, shelflocator, cote, "
    "segnatura, signatura, signatuur",
    "owner": "former owner, former owners, previous owner, vorbesitzer, ancien possesseur",
    "rights": "rights, licence, license, lizenz, droits, terms of use, rights statement",
}
"""What manifests call each fact, the surest first."""
LANGUAGES = ("en", "none")
"""Those that are preferred. Failing these, the first is taken."""
LONGEST = 300
"""Characters of a fact. A library may put an essay there."""
LONGEST_LABEL = 60
LONGEST_READ = 20_000
"""Characters that are looked at."""

UNSEEN = re.compile(r"<(script|style)\b.*?(</\1\s*>|$)|<!--.*?(-->|$)", re.IGNORECASE | re.DOTALL)
BREAK = re.compile(r"</?(br|p|div|li|ul|ol|h\d|tr|td)\b[^<>]*>", re.IGNORECASE)
TAG = re.compile(r"</?(a|b|i|u|em|strong|span|small|sub|sup|img|font|cite|abbr)(\s[^<>]*)?/?>", re.IGNORECASE)
"""Only known tags, since German catalogues write "Sonaten <Auswahl>"."""
TURNING_SIGNS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
"""They would turn round our own words that follow the library's."""
NO_LABEL = re.compile(r"\W*(np|n\.p\.|n/a|none|null|unpaginated)?\W*", re.IGNORECASE)
"""Gallica calls a page without a number "NP"."""
PAGE_WORD = re.compile(r"^(page|seite|pagina)\s+(?=\[?\d)", re.IGNORECASE)


def plain(markup: str, longest: int = LONGEST) -> str:
    """One line of text from a value, which may be HTML."""
    words = html.unescape(TAG.sub("", BREAK.sub(" ", UNSEEN.sub("", markup[:LONGEST_READ]))))
    line = one_line(words)
    line = "".join(sign for sign in line if unicodedata.category(sign) != "Cc" and sign not in TURNING_SIGNS)
    if len(line) <= longest:
        return line
    whole_words, _, _ = line[:longest].rpartition(" ")
    return (whole_words or line[: longest - 1]).rstrip(",;:") + "…"


def _distinct(parts: Iterable[str]) -> str:
    """Joined, without those that another has in it."""
    given = list(dict.fromkeys(filter(None, parts)))
    return "; ".join(part for part in given if not any(part != other and part in other for other in given))


def words_of(value: Any) -> str:
    """Of a language map, in one language."""
    if isinstance(value, dict):
        by_language = {language.partition("-")[0]: words for language, words in value.items() if words}
        language = next((one for one in (*LANGUAGES, *by_language) if one in by_language), "")
        value = by_language.get(language)
    given = [one for one in presentation.listed(value) if isinstance(one, str | int | float)]
    return plain(_distinct(plain(str(one)) for one in given[:LONGEST]))


def _objects(value: Any) -> list[Json]:
    return [one for one in presentation.listed(value) if isinstance(one, dict)]


def _facts(manifest: Json) -> dict[str, str]:
    """By the keys of `NAMES`."""
    stated: dict[str, str] = {}
    for entry in _objects(manifest.get("metadata")):
        if value := words_of(entry.get("value")):
            for name in texts(entry.get("label")):
                stated.setdefault(folded(plain(name)).rstrip(": "), value)
    return {
        fact: next((stated[name] for name in names.split(", ") if name in stated), "") for fact, names in NAMES.items()
    }


def _library_and_shelfmark(library: str, shelfmark: str) -> tuple[str, str]:
    """Paris and Munich begin a shelfmark with the library, which a citation would then name twice."""
    holder, dashes, rest = shelfmark.partition(" -- ")
    if dashes:
        return holder, rest
    if library and shelfmark.startswith(library):
        return library, shelfmark.removeprefix(library).lstrip(",.;: ")
    return library, shelfmark


def description_of(manifest: Json) -> Description:
    facts = _facts(manifest)
    credit = _distinct(words_of(statement.get("value")) for statement in _objects(manifest.get("requiredStatement")))
    providers = [words_of(provider.get("label")) for provider in _objects(manifest.get("provider"))]
    # The provider of an upgraded manifest is only its attribution, which may be any sentence.
    provider = next((name for name in providers if name != NAMELESS_PROVIDER and len(name) <= LONGEST_LABEL), "")
    library, shelfmark = _library_and_shelfmark(facts["library"] or provider, facts["shelfmark"])
    label = words_of(manifest.get("label"))
    if label == manifest.get("id"):
        label = ""
    publisher = facts["publisher"]
    return Description(
        composer=facts["composer"],
        title=facts["title"] or label,
        edition=publisher if facts["date"] in publisher else listed(publisher, facts["date"]),
        library=library,
        shelfmark=shelfmark,
        owner=facts["owner"],
        rights=_distinct([credit, words_of(manifest.get("rights")), facts["rights"]]),
    )


def page_label(label: Any, number: int) -> str:
    """Of the canvas with this `number`, from 1. Empty if the label says no more than that number does."""
    words = plain(words_of(label), LONGEST_LABEL)
    counter = rf"\s\[0*{number}\]$|\(0*{number}\)$"  # Berlin writes "1r [5]", and Munich "1r (0005)".
    words = PAGE_WORD.sub("", re.sub(counter, "", words).strip())
    is_file_name = IMAGE_SUFFIX.search(folded(words))
    return "" if is_file_name or NO_LABEL.fullmatch(words) else words

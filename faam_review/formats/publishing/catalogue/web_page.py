"""A catalogue as one HTML page that holds its pictures, runs no script and prints well."""

from base64 import b64encode
from collections.abc import Iterator, Mapping
from html import escape

from faam_review.formats.files.markup import xml_safe
from faam_review.formats.publishing.catalogue.contents import TRANSCRIPTION, WIDEST_PICTURE, Catalogue, Entry

STYLE = """
:root { font: 17px/1.4 Cambria, Georgia, "Times New Roman", serif; color: #1d1d1f; background: #fff }
body { max-width: 56em; margin: 3em auto; padding: 0 1.2em; overflow-wrap: anywhere }
h1 { font-size: 1.9em; font-weight: normal; margin: 0 0 .4em }
h2 { font-size: 1.3em; margin: 2em 0 .4em; break-after: avoid }
h3 { font-size: 1em; margin: 0 0 .3em }
a { color: inherit }
dl { display: grid; grid-template-columns: 7.2em 1fr; gap: .1em .6em; margin: 0 }
dt, footer { color: #63666b } dt { white-space: nowrap } dd { margin: 0; white-space: pre-wrap }
section > dl { margin-bottom: 1.2em }
article { display: grid; grid-template-columns: 3em 46% 1fr; gap: 1em; padding: .8em 0; border-top: 1px solid #ccc;
  break-inside: avoid }
article > a { font-weight: bold; text-decoration: none; white-space: nowrap }
img { display: block; height: auto }
footer { border-top: 1px solid #ccc; padding-top: .8em; font-size: .85em }
@media screen and (max-width: 40em) { article { display: block } img { margin: .4em 0 } }
@media print { :root { font-size: 10pt } body { margin: 0; padding: 0; max-width: none } }
@page { margin: 20mm }
"""


def _text(words: str) -> str:
    return escape(xml_safe(words))


def _facts(facts: Mapping[str, str]) -> str:
    rows = []
    for name, words in facts.items():
        tag = "i" if name == TRANSCRIPTION else "span"
        rows.append(f'<dt>{name}</dt><dd><{tag} dir="auto">{_text(words)}</{tag}></dd>')
    return f"<dl>{''.join(rows)}</dl>"


def _picture(entry: Entry) -> str:
    if entry.plate is None:
        return "The scan could not be read."
    width, height = entry.plate.millimetres
    look = f"width: {width / WIDEST_PICTURE:.1%}; aspect-ratio: {width / height:.4f}"
    source = f"data:image/jpeg;base64,{b64encode(entry.plate.jpeg).decode()}"
    return f'<img alt="{_text(entry.citation)}" style="{look}" src="{source}">'


def _entry(entry: Entry) -> str:
    name = f"mark-{entry.number}"
    return (
        f'<article id="{name}"><a href="#{name}">{entry.number}</a><div>{_picture(entry)}</div>'
        f"<div><h3>{_text(entry.citation)}</h3>{_facts(entry.facts)}</div></article>"
    )


def _lines(catalogue: Catalogue) -> Iterator[str]:
    title = _text(catalogue.title)
    yield '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    yield f"<title>{title}</title><style>{STYLE}</style><h1>{title}</h1><p>{_text(catalogue.preface)}</p>"
    chapters = list(enumerate(catalogue.chapters, 1))
    if len(chapters) > 1:
        links = (f'<li><a href="#volume-{number}">{_text(chapter.title)}</a></li>' for number, chapter in chapters)
        yield f"<nav><ul>{''.join(links)}</ul></nav>"
    for number, chapter in chapters:
        yield f'<section id="volume-{number}"><h2>{_text(chapter.title)}</h2>{_facts(chapter.facts)}'
        yield from map(_entry, chapter.entries)
        yield "</section>"
    yield f"<footer>{_text(catalogue.colophon)}</footer></html>\n"


def web_page(catalogue: Catalogue) -> str:
    return "\n".join(_lines(catalogue))

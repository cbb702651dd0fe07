"""Random music, engraved by Verovio: parts, piano scores and songs, full of printed signs."""

from xml.sax.saxutils import escape

import cv2
import numpy as np

from faam_review.core.arrays import Image
from faam_review.learning.simulator import fonts
from faam_review.learning.simulator.chance import Rng, pick
from faam_review.learning.simulator.repertoire import DYNAMICS, WORDS

SPACE = 24
"""Pixels a staff space of an engraved page."""

BEATS = ((4,), (4,), (8, 8), (8, 8), (16, 16, 16, 16), (8, 16, 16))
ARTICULATIONS = ("stacc", "stacc", "acc", "ten", "marc", "stacciss", "dnbow", "upbow")
_SYLLABLES = "la glo ri a Herr und mei ne the Lord of light shall sing Je su de vie mon coeur, Praise thee; A men"
SYLLABLES = _SYLLABLES.split()
MUSIC_FONTS = ("Leipzig", "Bravura", "Gootville", "Leland", "Petaluma", "Petaluma")
"""Petaluma comes twice: it imitates a jazz copyist's hand, and so is the hardest to tell from handwriting."""
BARS = 70
"""On all staves together: enough to fill a page."""
FAMILIES = ("TeX Gyre Termes", "TeX Gyre Schola", "Old Standard", "TeX Gyre Pagella")


def _pitch(step: int) -> str:
    """`step` counts white keys from the C of octave 0."""
    octave, name = divmod(step, 7)
    return f'pname="{"cdefgab"[name]}" oct="{octave}"'


def _note(rng: Rng, step: int, duration: int, articulation: str, verses: int) -> str:
    """Or a chord, where there are no words."""
    lower = _pitch(step - pick(rng, (2, 3, 5)))
    accidental = f' accid="{pick(rng, "sfn")}"' if rng.random() < 0.12 else ""
    head = _pitch(step) + accidental
    words = "".join(f'<verse n="{verse + 1}"><syl>{pick(rng, SYLLABLES)}</syl></verse>' for verse in range(verses))
    if not verses and rng.random() < 0.15:
        return f'<chord dur="{duration}"><note {head}/><note {lower}/>{articulation}</chord>'
    return f'<note dur="{duration}" {head}>{articulation}{words}</note>'


def _rhythm(rng: Rng, is_sung: bool) -> list[tuple[int, ...]]:
    """A bar of four quarters, as groups of durations."""
    if rng.random() < 0.2:
        return [(2,), (2,)]
    return [pick(rng, BEATS[:4] if is_sung else BEATS) for _ in range(4)]


def _layer(rng: Rng, bass: bool, verses: int) -> str:
    step = int(rng.integers(17, 26) if bass else rng.integers(28, 42))
    beats = []
    for durations in _rhythm(rng, is_sung=verses > 0):
        if len(durations) == 1 and rng.random() < 0.25:
            beats.append(f'<rest dur="{durations[0]}"/>')
            continue
        articulation = f'<artic artic="{pick(rng, ARTICULATIONS)}"/>' if rng.random() < 0.15 else ""
        notes = []
        for duration in durations:
            step += int(rng.integers(-2, 3))
            notes.append(_note(rng, step, duration, articulation, verses))
        beats.append(f"<beam>{''.join(notes)}</beam>" if len(notes) > 1 else notes[0])
    return f"<layer>{''.join(beats)}</layer>"


def _signs(rng: Rng, staff: int) -> str:
    start = int(rng.integers(1, 4))
    at = f'staff="{staff}" tstamp="{start}"'
    span = f'{at} tstamp2="0m+{rng.integers(start + 1, 5)}"'
    options = (
        (0.6, f"<slur {span}/>"),
        (0.18, f'<hairpin {span} form="{pick(rng, ("cres", "dim"))}"/>'),
        (0.2, f'<dynam staff="{staff}" tstamp="1">{pick(rng, DYNAMICS)}</dynam>'),
        (0.12, f'<dir {at} place="{pick(rng, ("above", "below"))}">{escape(pick(rng, WORDS))}</dir>'),
        (0.07, f"<{pick(rng, ('trill', 'fermata', 'mordent', 'turn', 'breath'))} {at}/>"),
        (0.03, f'<pedal {at} dir="{pick(rng, ("down", "up"))}"/>'),
    )
    return "".join(sign for share, sign in options if rng.random() < share)


def _score(rng: Rng, staves: int, verses: int) -> str:
    clefs = ('clef.shape="G" clef.line="2"', 'clef.shape="F" clef.line="4"')
    key = f'keysig="{rng.integers(1, 5)}{pick(rng, "sf")}" meter.count="4" meter.unit="4"'
    definitions = "".join(f'<staffDef n="{n + 1}" lines="5" {clefs[n]} {key}/>' for n in range(staves))
    measures = "".join(
        f'<measure n="{m + 1}" right="{"single" if rng.random() < 0.93 else pick(rng, ("dbl", "rptend"))}">'
        + "".join(f'<staff n="{n + 1}">{_layer(rng, n == 1, verses * (n == 0))}</staff>' for n in range(staves))
        + "".join(_signs(rng, n + 1) for n in range(staves))
        + "</measure>"
        for m in range(BARS // staves)
    )
    brace = ' symbol="brace" bar.thru="true"' if staves > 1 else ""
    return (
        '<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.0"><music><body><mdiv><score>'
        f"<scoreDef><staffGrp{brace}>{definitions}</staffGrp></scoreDef><section>{measures}</section>"
        "</score></mdiv></body></music></mei>"
    )


def _house_style(rng: Rng) -> dict[str, object]:
    """Verovio's options."""
    return {
        "font": pick(rng, MUSIC_FONTS),
        "header": "none",
        "footer": "none",
        "pageMarginLeft": 130,
        "pageMarginRight": 130,
        "pageMarginTop": 140,
        "pageMarginBottom": 120,
        "staffLineWidth": rng.uniform(0.12, 0.3),
        "stemWidth": rng.uniform(0.15, 0.32),
        "slurMidpointThickness": rng.uniform(0.3, 0.7),
        "hairpinThickness": rng.uniform(0.12, 0.3),
        "spacingSystem": int(rng.integers(6, 14)),
        "justifyVertically": True,
    }


def engrave(rng: Rng) -> Image:
    """One grey page of random music, with `SPACE` pixels a staff space."""
    import resvg_py
    import verovio

    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions(_house_style(rng))
    toolkit.loadData(_score(rng, staves=pick(rng, (1, 2)), verses=pick(rng, (0, 0, 0, 1, 3))))
    png = resvg_py.svg_to_bytes(
        svg_string=toolkit.renderToSVG(1).replace("Times, serif", pick(rng, FAMILIES)),
        zoom=SPACE / 18,  # Verovio's staff space is 18 px.
        background="white",
        skip_system_fonts=True,
        font_files=[str(path) for path in fonts.installed(fonts.TYPES)],
    )
    return np.asarray(cv2.imdecode(np.frombuffer(bytes(png), np.uint8), cv2.IMREAD_GRAYSCALE))

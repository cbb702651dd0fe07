"""A catalogue as a Word file, with named styles, so that an editor can restyle all entries at once."""

import io
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.image.image import Image as WordImage
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.shape import CT_Inline
from docx.parts.image import ImagePart
from docx.shared import Mm, Pt, RGBColor

from faam_review.formats.files.markup import xml_safe
from faam_review.formats.publishing.catalogue.contents import (
    TRANSCRIPTION,
    WIDEST_PICTURE,
    Catalogue,
    Chapter,
    Entry,
    Plate,
)

PAPER = (210, 297)
MARGIN = 20
COLUMNS = (13, WIDEST_PICTURE + 6, 73)
"""Millimetres: A4, its margins, and the columns of number, picture and text, which fill it."""
NAME_WIDTH = 24
"""Millimetres for the name of a fact."""
FACE = "Times New Roman"
GREY = RGBColor(0x63, 0x66, 0x6B)
CITATION = "Entry Citation"
FACT = "Entry Fact"
PICTURE = "Entry Picture"
FACT_NAME = "Entry Fact Name"
"""Our styles."""
RULES = "".join(f'<w:{side} w:val="single" w:sz="4" w:color="BBBBBB"/>' for side in ("top", "bottom", "insideH"))
PADDING = "".join(f'<w:{side} w:w="90" w:type="dxa"/>' for side in ("top", "bottom"))
"""In twentieths of a point."""


def _element(tag: str, inside: str = "", attributes: str = "") -> Any:
    return parse_xml(f"<w:{tag} {nsdecls('w')} {attributes}>{inside}</w:{tag}>")


def _make_plain(style: Any, size: float) -> None:
    """The template's headings are blue, ruled and in the theme's font, which would overrule ours."""
    for element in style.element.xpath(".//w:rFonts | .//w:pBdr | .//w:color"):
        element.getparent().remove(element)
    style.font.name = FACE
    style.font.size = Pt(size)


def _define_styles(styles: Any) -> None:
    for name, size in (("Normal", 10.5), ("Title", 22), ("Heading 1", 14)):
        _make_plain(styles[name], size)
    styles["Heading 1"].paragraph_format.space_after = Pt(4)
    for name in (CITATION, FACT, PICTURE):
        style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style = styles["Normal"]
        style.paragraph_format.space_after = Pt(3 if name == CITATION else 0)
        style.paragraph_format.line_spacing = 1
    styles[CITATION].font.bold = True
    hanging = styles[FACT].paragraph_format
    hanging.left_indent = Mm(NAME_WIDTH)
    hanging.first_line_indent = Mm(-NAME_WIDTH)
    hanging.tab_stops.add_tab_stop(Mm(NAME_WIDTH))
    styles.add_style(FACT_NAME, WD_STYLE_TYPE.CHARACTER).font.color.rgb = GREY


class _Writer:
    def __init__(self) -> None:
        self.document = docx.Document()
        _define_styles(self.document.styles)
        self.style_ids = {style.name: style.style_id for style in self.document.styles}
        """To give a style by its name would search all styles each time."""
        section = self.document.sections[0]
        section.page_width, section.page_height = map(Mm, PAPER)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(MARGIN)
        footer = section.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        footer._p.append(_element("fldSimple", "<w:r><w:t>1</w:t></w:r>", 'w:instr="PAGE"'))

    def _styled(self, paragraph: Any, style: str, words: str = "") -> Any:
        paragraph._p.style = self.style_ids[style]
        return paragraph.add_run(xml_safe(words))

    def _add_facts(self, holder: Any, facts: Mapping[str, str]) -> None:
        for name, words in facts.items():
            paragraph = holder.add_paragraph()
            self._styled(paragraph, FACT, f"{name}\t")._r.style = self.style_ids[FACT_NAME]
            paragraph.add_run(xml_safe(words)).italic = name == TRANSCRIPTION or None

    def _add_picture(self, run: Any, entry: Entry, plate: Plate) -> None:
        """`run.add_picture` would hash all earlier pictures again for each, which takes minutes for thousands."""
        name = f"mark-{entry.number}.jpg"
        part = ImagePart.from_image(WordImage.from_blob(plate.jpeg), PackURI(f"/word/media/{name}"))
        link = f"rIdMark{entry.number}"
        self.document.part.rels.add_relationship(RELATIONSHIP_TYPE.IMAGE, part, link)
        width, height = map(Mm, plate.millimetres)
        inline = CT_Inline.new_pic_inline(entry.number, link, name, width, height)
        inline.docPr.set("descr", xml_safe(entry.citation))
        run._r.add_drawing(inline)

    def _add_entry(self, row: Any, entry: Entry) -> None:
        row._tr.get_or_add_trPr().append(_element("cantSplit"))
        number, picture, text = row.cells
        self._styled(number.paragraphs[0], CITATION, str(entry.number))
        run = self._styled(picture.paragraphs[0], PICTURE, "" if entry.plate else "The scan could not be read.")
        if entry.plate:
            self._add_picture(run, entry, entry.plate)
        self._styled(text.paragraphs[0], CITATION, entry.citation)
        self._add_facts(text, entry.facts)

    def add_chapter(self, chapter: Chapter) -> None:
        self.document.add_heading(xml_safe(chapter.title), 1)
        self._add_facts(self.document, chapter.facts)
        self._styled(self.document.add_paragraph(), PICTURE)
        table = self.document.add_table(0, len(COLUMNS))
        table.autofit = False
        for column, width in zip(table.columns, COLUMNS, strict=True):
            column.width = Mm(width)
        layout = table._tbl.tblPr.find(qn("w:tblLayout"))  # Word insists on the order of a table's properties.
        layout.addprevious(_element("tblBorders", RULES))
        layout.addnext(_element("tblCellMar", PADDING))
        for entry in chapter.entries:
            self._add_entry(table.add_row(), entry)


def word_file(catalogue: Catalogue) -> bytes:
    writer = _Writer()
    document = writer.document
    about = document.core_properties
    about.author = about.last_modified_by = "faam-review"  # By this, a later export knows that it may replace the file.
    about.created = about.modified = datetime.now(UTC)
    about.comments = ""
    document.add_heading(xml_safe(catalogue.title), 0)
    document.add_paragraph(xml_safe(catalogue.preface))
    for chapter in catalogue.chapters:
        writer.add_chapter(chapter)
    colophon = document.add_paragraph()
    colophon.paragraph_format.space_before = Pt(12)
    colophon.add_run(xml_safe(catalogue.colophon), FACT_NAME)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()

"""XML in which users' text stays text."""

import re
from xml.etree.ElementTree import Element, indent, tostring

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'


def xml_safe(text: str) -> str:
    """With the characters replaced that XML cannot hold, even escaped."""
    return NOT_XML.sub("\ufffd", text)


def xml_text(root: Element) -> str:
    """A whole document, indented."""
    indent(root)
    body = xml_safe(tostring(root, "unicode"))
    return f"{DECLARATION}\n{body}\n"

"""XML in which users' text stays text."""

import re
from xml.etree.ElementTree import Element, indent, tostring

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_text(root: Element) -> str:
    """A whole document. Characters that XML cannot hold, even escaped, are replaced."""
    indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + NOT_XML.sub("\ufffd", tostring(root, "unicode")) + "\n"

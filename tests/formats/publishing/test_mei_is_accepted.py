"""MEI's grammar, its Schematron rules and Verovio all take our file."""

from dataclasses import replace

import elementpath
import pytest
import verovio
from lxml import etree

from faam_review.core.box import Box
from faam_review.core.citing.description import FIELDS, Description
from faam_review.core.citing.numbers import Count, Number
from faam_review.core.citing.page_bars import PageBars
from faam_review.core.citing.pages import NumberedPage
from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels
from faam_review.core.systems import PageSystems, Staff
from faam_review.formats.annotations.ground_truth import Cited, LabelledPage
from faam_review.formats.publishing.mei import NAMESPACE, mei_document
from faam_review.project.jobs.exporting.curated import provenance
from tests.support.cited_pages import STROKES, systems
from tests.support.data import DATA

SCHEMATRON = "{http://purl.oclc.org/dsdl/schematron}"
CODE_POINTS = "http://www.w3.org/2005/xpath-functions/collation/codepoint"
AWKWARD = 'Fauré & <Ysaÿe> "100%" #1?\x01\n[ß] 𝄞'
MARKS = [
    Mark.of(Pixels.of_box(Box(5, 5, 30, 20)), Origin.CONFIRMED, kind=AWKWARD, hand=AWKWARD, note=AWKWARD),
    Mark.of((((5.5, 5), (80, 9), (40, 70)),), Origin.DRAWN),
    Mark.of(Box(-10, 150, 120, 300), Origin.IMPORTED),
]


def with_bars():
    """A page with a long rest, a second ending, a new movement, and a system of two staves."""
    upper, lower = systems().systems
    found = PageSystems((upper, replace(lower, staves=(*lower.staves, Staff(((20, 370), (680, 370)), 10)))))
    bars = PageBars(found).with_number(0, 1, Number(2, 9)).with_number(0, 2, Number(10, 10, "b"))
    bars = bars.with_number(1, 1, Number(0, 0), AWKWARD)
    numbered = NumberedPage(1, 0, AWKWARD, Description(**dict.fromkeys(FIELDS, AWKWARD)), bars, Count())
    marks = [Mark.of(box, Origin.DRAWN) for box in (*STROKES.values(), Box(30, 80, 50, 100), Box(0, 880, 9, 890))]
    cited = [Cited(number, mark, numbered.cite(mark)) for number, mark in enumerate(marks, 1)]
    return LabelledPage("1.jpg", (700, 900), marks, volume=AWKWARD, numbered=numbered, cited=cited)


PROJECTS = {
    "bars": [with_bars(), LabelledPage("2.jpg", (100, 200))],
    "no pages": [],
    "no marks": [LabelledPage("1.jpg", (100, 200))],
    "awkward": [LabelledPage(f"{AWKWARD}.jpg", (100, 200), MARKS), LabelledPage("2 b/1.tif", (100, 200), MARKS)],
}


@pytest.fixture(params=PROJECTS)
def document(request):
    return mei_document(AWKWARD, PROJECTS[request.param], provenance("starter"))


@pytest.fixture(scope="module")
def schema():
    path = DATA / "schemas" / "mei-all-5.1.rng"
    if not path.exists():
        pytest.skip("MEI's schema is not here: set FAAM_REVIEW_TEST_DATA.")
    return etree.parse(path)


@pytest.fixture(scope="module")
def grammar(schema):
    return etree.RelaxNG(schema)


def broken_rules(schema, document):
    """The contexts of the rules that fail, warnings included. They are in XPath 2, which lxml lacks."""
    tree = elementpath.get_node_tree(etree.fromstring(document.encode()).getroottree())
    namespaces = {"mei": NAMESPACE, "xlink": "http://www.w3.org/1999/xlink"}
    # Or it would ask for a collation in the locale that Qt has set, which the system may lack.
    parser = elementpath.XPath2Parser(namespaces, default_collation=CODE_POINTS)

    def evaluate(expression, node=None, variables=None):
        return parser.parse(expression).evaluate(elementpath.XPathContext(tree, item=node, variables=variables))

    broken = set()
    for rule in schema.iter(f"{SCHEMATRON}rule"):
        context = rule.get("context")
        for node in evaluate(context if context.startswith("/") else f"//({context})"):
            variables = {}
            for let in rule.iter(f"{SCHEMATRON}let"):
                variables[let.get("name")] = evaluate(let.get("value"), node, variables)
            for check in rule.iter(f"{SCHEMATRON}assert", f"{SCHEMATRON}report"):
                if evaluate(f"boolean({check.get('test')})", node, variables) != check.tag.endswith("assert"):
                    broken.add(context)
    return broken


def test_the_grammar_and_every_rule_hold(document, grammar, schema):
    grammar.assertValid(etree.fromstring(document.encode()))
    assert broken_rules(schema, document) == set()


def test_a_broken_rule_would_be_seen(schema):
    document = mei_document("", PROJECTS["awkward"], provenance("starter"))
    spoilt = document.replace("<annot ", '<annot class="drawn" corresp="#outline-1-1" ')
    assert broken_rules(schema, spoilt) == {"@class", "@corresp"}


def test_verovio_loads_it_and_keeps_the_zones(document, capfd):
    toolkit = verovio.toolkit()
    assert toolkit.loadData(document)
    assert "<svg" in toolkit.renderToSVG(1)
    assert toolkit.getMEI().count("<zone ") == document.count("<zone ")
    assert "[Error]" not in capfd.readouterr().err

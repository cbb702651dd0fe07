"""Page labels count on as a librarian would, and bar numbers read as an author would write them."""

import pytest

from faam_review.core.citing.citation import bars_in_words
from faam_review.core.citing.description import Description
from faam_review.core.citing.numbers import Bar, Movement, Number
from faam_review.core.citing.page_labels import label_after, page_name, run_length
from faam_review.core.errors import ReviewError


@pytest.mark.parametrize(
    "run",
    [
        ["f. 3v", "f. 4r", "f. 4v"],
        ["fol. 9r", "fol. 9v", "fol. 10r"],
        ["p. 99", "p. 100", "p. 101"],
        ["iii", "iv", "v", "vi"],
        ["f. IIv", "f. IIIr", "f. IIIv"],
        ["f. iiv", "f. iiir", "f. iiiv", "f. ivr", "f. ivv"],
        ["[8]", "[9]", "[10]"],
        ["pp. 4–5", "pp. 6–7"],
        ["ff. 3v-4r", "ff. 4v-5r"],
        ["vol. 2, p. 09", "vol. 2, p. 10"],
    ],
)
def test_a_label_counts_on(run):
    assert [label_after(run[0], pages) for pages in range(len(run))] == run


@pytest.mark.parametrize("label", ["front cover", "flyleaf recto", "civil", "appendix", "p. 4a", ""])
def test_words_do_not_count(label):
    assert label_after(label, 1) is None


def test_a_bare_number_gets_its_abbreviation():
    names = [page_name(label, 6) for label in ("", "12", "3v", "iv", "4-5", "[2]", "S. 3", "civil")]
    assert names == ["p. 7", "p. 12", "f. 3v", "p. iv", "pp. 4-5", "p. [2]", "S. 3", "civil"]


def test_a_run_ends_at_a_page_that_was_labelled_by_itself():
    assert run_length(["", "", ""]) == 3
    assert run_length(["f. 1r", "f. 1v", "", "back cover"]) == 3
    assert run_length(["", "", "p. 1", "p. 2"]) == 2


@pytest.mark.parametrize(
    ("first", "last", "words"),
    [
        ("37", "37", "bar 37"),
        ("37", "38b", "bars 37–38b"),
        ("12-19", "12-19", "bars 12–19"),
        ("0", "0", "upbeat to bar 1"),
        ("40", "1", "2nd to 3rd bar of the system"),
        (None, "5", "2nd to 3rd bar of the system"),
    ],
)
def test_bars_in_words(first, last, words):
    bars = [Bar(0, at, typed and Number.parse(typed), Movement()) for at, typed in enumerate((first, last), 1)]
    assert bars_in_words(*bars) == words


@pytest.mark.parametrize("typed", ["", "-3", "19-12", "3.5", "12b-19", "9" * 5000])
def test_what_is_no_number_is_refused(typed):
    with pytest.raises(ReviewError, match="Type a number"):
        Number.parse(typed)


def test_a_source_has_only_what_was_said():
    assert Description().source == ""
    assert Description(edition="Hamelle", shelfmark="12").source == "Hamelle, 12"
    whole = Description("Franck", "Sonata", "Hamelle", "B-Bc", "12", "Ysaÿe")
    assert whole.source == "Franck, Sonata (Hamelle), Ysaÿe’s copy, B-Bc, 12"

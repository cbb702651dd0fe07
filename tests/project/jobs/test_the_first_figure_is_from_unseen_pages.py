"""What `evaluate` keeps from training, and what it says of pages that the shipped model has seen."""

from dataclasses import replace

import pytest

from faam_review.core.errors import ReviewError
from faam_review.formats.models.svm import starter
from faam_review.formats.report.marks_section import cause_link, verdict
from faam_review.project.jobs import evaluating
from faam_review.project.jobs.training import Recipe
from faam_review.project.review.analysing import content_key


@pytest.fixture(autouse=True)
def only_marks(monkeypatch):
    """The study of components takes most of the time."""

    def refuse(*_):
        raise ReviewError("Not in this test.")

    monkeypatch.setattr(evaluating, "_study_components", refuse)


@pytest.fixture
def trainings(monkeypatch):
    """The ids of the pages that each model learnt from."""
    seen = []
    fit = Recipe.fit

    def noting(recipe, base, taught, progress):
        seen.append({page.id for page, _ in taught})
        return fit(recipe, base, taught, progress)

    monkeypatch.setattr(Recipe, "fit", noting)
    return seen


def pretend_seen(monkeypatch, pages):
    shipped = replace(starter("default"), about={"seen": [content_key(page.scan) for page in pages]})
    monkeypatch.setattr(evaluating, "starter", lambda _: shipped)


def test_no_page_of_a_volume_teaches_the_model_that_is_tested_on_it(project, trainings):
    project.database.run("UPDATE pages SET volume = 'other' WHERE id = 3")

    evaluation = evaluating.evaluate(project)

    pages_left_out, volumes_left_out = trainings[:3], trainings[3:]
    assert sorted(map(sorted, pages_left_out)) == [[1, 2], [1, 3], [2, 3]]
    assert sorted(map(sorted, volumes_left_out)) == [[1, 2], [3]]
    whole = evaluation.figures["whole_marks"]
    assert verdict(evaluation.figures)[0].startswith(
        f"In a volume that it has not learnt from, the model finds {whole['found']} of {whole['marks']} marks whole"
    )
    for trial, figures in (("volume", whole), ("page", whole["page_left_out"])):
        mistakes = figures["mistakes"]
        assert sum(mistakes.values()) - mistakes["false"] == figures["marks"] - figures["found"]
        assert {cause: len(evaluation.examples[cause_link(trial, cause)]) for cause in mistakes} == mistakes


def test_pages_that_the_shipped_model_has_seen_are_left_out_of_the_strict_figures(project, monkeypatch):
    pretend_seen(monkeypatch, project.pages()[:2])
    figures = evaluating.evaluate(project).figures
    whole = figures["whole_marks"]
    assert [row["name"] for row in whole["by_page"]] == ["simulated-3.jpg"]
    assert whole["page_left_out"]["pages"] == 1
    assert not whole["seen_before"]
    assert figures["marks"]["pages"] == 3
    assert "was built on 2 of these pages" in figures["notes"][0]


def test_the_first_sentence_says_so_when_it_has_seen_them_all(project, monkeypatch):
    pretend_seen(monkeypatch, project.pages())
    figures = evaluating.evaluate(project).figures
    assert figures["whole_marks"]["seen_before"]
    assert verdict(figures)[0].startswith("On pages that it has seen before")

"""A page whose ink is unlike that of its volume probably needs other settings."""

from dataclasses import replace

from faam_review.project.review.outliers import outliers


def test_a_page_whose_specks_stand_out_is_flagged(project):
    pages = project.pages()
    alike = [replace(page, ink=0.05, specks=100 + 9 * page.id) for page in pages]
    one_dusty = [replace(page, ink=0.05, specks=5000 if page.id == 2 else 100) for page in pages]
    assert not outliers(alike)
    assert outliers(one_dusty) == {2: "far more specks"}

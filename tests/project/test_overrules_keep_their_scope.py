"""Angle, polarity and paper are each overruled by themselves, and apart from the other settings."""

from faam_review.core.placement import Overrules
from faam_review.project.store.settings import Scope
from faam_review.vision.pipeline import Pipeline


def test_a_volumes_polarity_leaves_a_pages_angle_alone(project):
    settings = project.settings
    first, second = project.pages()[:2]
    settings.overrule("angle", 4.0, Scope.PAGE, first)
    settings.overrule("negative", True, Scope.VOLUME, second)
    settings.overrule("negative", None, Scope.PAGE, second)
    settings.set_pipeline(Pipeline(), Scope.ALL)
    assert settings.pipeline(first).overrules == Overrules(angle=4.0, negative=True)
    assert settings.pipeline(second).overrules == Overrules()

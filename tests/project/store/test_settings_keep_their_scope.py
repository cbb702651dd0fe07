"""The narrowest setting holds. Angle, polarity and paper are each overruled apart from all else."""

from faam_review.core.placement import Overrules
from faam_review.project.store.settings import Scope
from faam_review.vision.binarizers.clahe import Clahe
from faam_review.vision.pipeline import Pipeline


def test_the_narrowest_settings_hold_until_wider_ones_replace_them(project):
    first, second = project.pages()[:2]
    settings = project.settings
    own = Pipeline(Clahe(clip=4))
    wide = Pipeline(Clahe(clip=6))
    settings.set_pipeline(wide, Scope.VOLUME, second)
    settings.set_pipeline(own, Scope.PAGE, first)
    assert [settings.pipeline(page) for page in (first, second, None)] == [own, wide, Pipeline()]
    settings.set_pipeline(Pipeline(), Scope.ALL, second)
    assert settings.pipeline(first) == Pipeline()


def test_a_volumes_polarity_leaves_a_pages_angle_alone(project):
    settings = project.settings
    first, second = project.pages()[:2]
    settings.overrule("angle", 4.0, Scope.PAGE, first)
    settings.overrule("negative", True, Scope.VOLUME, second)
    settings.overrule("negative", None, Scope.PAGE, second)
    settings.set_pipeline(Pipeline(), Scope.ALL)
    assert settings.pipeline(first).overrules == Overrules(angle=4.0, negative=True)
    assert settings.pipeline(second).overrules == Overrules()

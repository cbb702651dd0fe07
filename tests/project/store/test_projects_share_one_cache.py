"""The cache lies outside the projects, keeps to one limit, and deletes only its own files."""

import shutil

import numpy as np

from faam_review.project.review.analysing import cached_analysis
from faam_review.project.store.files.cache import Cache, digest
from faam_review.project.store.project import Project
from tests.support.data import RELEASED


def test_the_cache_is_in_the_systems_folder_for_caches(tmp_path, monkeypatch):
    monkeypatch.delenv("FAAM_REVIEW_CACHE")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name, **_: tmp_path / name)
    Cache().put("key", {}, {})
    assert len(list((tmp_path / "faam-review").iterdir())) == 1


def test_a_project_holds_no_cache_and_an_old_one_is_cleared(folder):
    assert not (folder / "cache").exists()
    (folder / "cache").mkdir()
    for name in (f"{digest()}.zip", "letters.zip"):
        (folder / "cache" / name).touch()
    with Project(folder) as project:
        assert cached_analysis(project, project.pages()[0], project.settings.pipeline())
    assert [path.name for path in (folder / "cache").iterdir()] == ["letters.zip"]


def test_the_cache_keeps_to_its_limit_and_drops_the_oldest(tmp_path, monkeypatch):
    monkeypatch.setenv("FAAM_REVIEW_CACHE_MB", "1")
    cache = Cache(tmp_path)
    noise = np.random.default_rng(0).integers(0, 256, 100_000, np.uint8)
    for key in range(30):
        cache.put(str(key), {}, {"noise": noise})
    assert sum(file.stat().st_size for file in tmp_path.iterdir()) <= 10**6
    assert cache.get("0") is None
    assert (cache.get("29").arrays["noise"] == noise).all()


def test_all_projects_keep_to_one_limit_and_delete_only_their_own_files(tmp_path, monkeypatch):
    monkeypatch.setenv("FAAM_REVIEW_CACHE_MB", "1")
    shutil.make_archive(tmp_path / "letters", "zip", RELEASED / "1" / "scans")
    noise = np.random.default_rng(0).integers(0, 256, 100_000, np.uint8)
    caches = [Cache(tmp_path) for _ in range(3)]
    for key in range(24):
        caches[key % 3].put(str(key), {}, {"noise": noise})
    assert (tmp_path / "letters.zip").exists()
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) < 1_010_000

"""import-linter sees imports. This sees the other way to the database, through a project's attribute."""

from pathlib import Path

import faam_review

PACKAGE = Path(faam_review.__file__).parent


def test_no_module_outside_the_store_reaches_for_the_database():
    outside = [path for path in PACKAGE.rglob("*.py") if not path.is_relative_to(PACKAGE / "project" / "store")]
    assert [path for path in outside if ".database" in path.read_text(encoding="utf-8")] == []

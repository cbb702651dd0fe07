"""Put the values of statements into a project's rows: the reverse of `values`."""

import json
from collections.abc import Collection, Mapping
from typing import Any

from faam_review.core.citing.description import Description
from faam_review.core.pages import Status
from faam_review.core.work import keys
from faam_review.core.work.keys import Key
from faam_review.core.work.shapes import mark_in
from faam_review.core.work.statements import View, value_in
from faam_review.project.store.database.changes import Recorder
from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.rows import Row, description_row, mark_row
from faam_review.project.store.work.tables import name_row
from faam_review.project.store.work.values import EXCLUDED, setting_key


def _put_setting(recorder: Recorder, key: str, value: Any) -> None:
    recorder.put("settings", "key", key, None if value is None else {"value": json.dumps(value)})


def _ink_row(view: View, subject: str, page_id: int) -> Row | None:
    if mark := mark_in(view, subject):
        return mark_row(mark, page_id)
    shape = value_in(view, Key(subject, keys.SHAPE))
    return shape and {"page": page_id, "label": shape["label"], "pixels": shape["pixels"]}


def write_ink(
    database: Database, recorder: Recorder, page_id: int, view: View, changed: Collection[Key], ids: Mapping[str, int]
) -> None:
    """`ids` has, by subject, those of the page's rows."""
    for key in dict.fromkeys(key.but(keys.SHAPE) for key in changed if key.is_of_ink):
        table = "marks" if key.is_of_mark else "corrections"
        row = _ink_row(view, key.subject, page_id)
        row_id = ids.get(key.subject)
        if row and row_id is None:
            name_row(database, table, page_id, recorder.insert(table, row), key.subject)
        elif row and row_id is not None:
            described = {name: value for name, value in row.items() if name in keys.MARK_ASPECTS}
            recorder.update(table, row_id, row if key in changed else described)
        elif row_id is not None:
            recorder.delete(table, row_id)


def write_page(recorder: Recorder, page_id: int, volume: str, view: View, changed: Collection[Key]) -> None:
    """All but its marks and corrections."""
    for key in changed:
        value = value_in(view, key)
        if key == keys.STATUS:
            recorder.update("pages", page_id, {"status": str(value or Status.NEW)})
        elif key == keys.BOXED:
            recorder.update("pages", page_id, {"boxed": int(bool(value))})
        elif key == keys.LABEL:
            recorder.put("page_labels", "id", page_id, value and {"label": value})
        elif key == keys.BARS:
            recorder.put("bars", "id", page_id, value and value | {"bars": json.dumps(value["bars"])})
        elif key.subject == keys.PAGE:
            _put_setting(recorder, setting_key(key.aspect, volume, page_id), value)


def _aspects(view: View, subject: str) -> dict[str, Any]:
    return {key.aspect: one.value for key, one in view.items() if key.subject == subject and one.value is not None}


def write_volume(recorder: Recorder, volume: str, view: View, changed: Collection[Key]) -> None:
    placed = [key for key in changed if key.subject == keys.VOLUME and key.aspect in keys.PLACEMENT_ASPECTS]
    for key in placed:
        _put_setting(recorder, setting_key(key.aspect, volume), value_in(view, key))
    if any(key.subject == keys.AREAS for key in changed):
        _put_setting(recorder, setting_key(EXCLUDED, volume), list(_aspects(view, keys.AREAS).values()))
    if any(key.subject != keys.AREAS and key not in placed for key in changed):
        description = Description.from_json(_aspects(view, keys.VOLUME) | {"media": _aspects(view, keys.MEDIA)})
        recorder.put("volumes", "name", volume, description_row(description, volume) if description.to_json() else None)

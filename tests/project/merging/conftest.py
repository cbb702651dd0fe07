import os
import shutil
import sqlite3

import pytest

from tests.support import earlier_formats
from tests.support.colleagues import Person, write_scans


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    """These tests make thousands of edits, and none is about a crash."""
    connect = sqlite3.connect

    def unsynced(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA synchronous = OFF")
        return connection

    monkeypatch.setattr(sqlite3, "connect", unsynced)
    monkeypatch.setattr(os, "fsync", lambda _: None)


@pytest.fixture
def scans(tmp_path):
    return write_scans(tmp_path / "scans")


@pytest.fixture
def hire(tmp_path, scans):
    """A function that gives a person a project: a new one on the scans, or a copy of another's."""
    people = []

    def person(name, copy_of=None, truth=(), scans=scans, as_format_2=False):
        folder = tmp_path / f"{name}-{len(people)}"
        if copy_of:
            shutil.copytree(copy_of.folder, folder)
        if as_format_2:
            earlier_formats.as_format_2(folder)
        people.append(Person(name, folder, None if copy_of else scans, truth))
        return people[-1]

    yield person
    for one in people:
        one.project.close()


@pytest.fixture
def ada(hire):
    return hire("Ada")


@pytest.fixture
def ben(hire):
    return hire("Ben")

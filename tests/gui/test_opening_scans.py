"""The ways in: the demo, a dropped file, and a folder with bad files in it."""

import shutil


def test_the_demo_opens_with_hints_and_mistakes_to_find(user):
    user.press("Try the demo")
    user.settle()
    assert "simulated" in user.window.windowTitle()
    assert {"Missed?", "Empty box?"} <= {finding.kind for finding in user.state.findings}
    user.key("Ctrl+2")
    assert not user.window.banner.isVisible()
    user.key("Ctrl+1")
    for number, button in ((1, "Next"), (2, "Next"), (3, "OK")):
        assert user.news.startswith(f"{number} of 3")
        user.press(button, user.window.banner)
    assert not user.window.banner.isVisible()
    smallest = user.window.minimumSizeHint()
    assert smallest.width() <= 1366
    assert smallest.height() <= 700


def test_a_dropped_scan_opens_and_retraining_without_labels_says_what_to_do(user, volume):
    user.drop(volume / "simulated-4.jpg")
    user.settle()
    assert user.window.windowTitle().startswith("simulated-4 – ")
    assert user.state.review.predictions
    user.press("Retrain")
    user.settle()
    assert "Click some ink" in user.answer()


def test_a_scan_that_is_dropped_on_an_open_project_can_join_it(at_work, volume, tmp_path):
    scan = shutil.copy(volume / "simulated-1.jpg", tmp_path / "another.jpg")
    with scan.open("ab") as file:
        file.write(b"\0")  # Or it would be known for a page that is already there.
    at_work.go_to("simulated-2")
    at_work.drop(scan)
    assert "another.jpg" in at_work.answer("Add to this project")
    at_work.settle()
    assert "another.jpg" in [page.name for page in at_work.state.pages.values()]
    assert at_work.state.page.name == "simulated-2.jpg"


def test_bad_files_are_named_and_the_other_pages_go_on(user, volume, tmp_path):
    scans = tmp_path / "scans"
    scans.mkdir()
    good = (volume / "simulated-1.jpg").read_bytes()
    (scans / "a.jpg").write_bytes(good[:9000])
    (scans / "b.jpg").write_bytes(good)
    (scans / "c.jpg").write_bytes(b"<b>no")
    (scans / "d.json").write_bytes(b'{"images": [{')
    user.open(scans)
    said = user.answer()
    assert "c.jpg could not be read: it is not an image" in said
    assert "d.json is not valid JSON" in said
    assert "a.jpg could not be read" in user.state.trouble
    user.key("Ctrl+PgDown")
    user.settle()
    assert user.state.review.predictions

"""Search and order in the list of pages, and the keys that follow it."""


def listed(user):
    return [user.state.pages[page_id] for page_id in user.page_view.pages.ids]


def test_a_search_narrows_the_list_and_says_when_nothing_matches(at_work):
    pages = at_work.page_view.pages
    at_work.key("Ctrl+F")
    at_work.type_into(pages.search, "SIMULATED-3")
    assert [page.name for page in listed(at_work)] == ["simulated-3.jpg"]
    assert not pages.empty.isVisible()
    at_work.type_into(pages.search, "x")
    assert listed(at_work) == []
    assert pages.empty.isVisible()


def test_the_next_page_is_the_next_in_the_chosen_order(at_work):
    at_work.choose(at_work.page_view.pages.order, "By marks")
    pages = listed(at_work)
    counts = [page.marks for page in pages]
    assert counts == sorted(counts, reverse=True)
    at_work.go_to(pages[0].name)
    at_work.key("Ctrl+PgDown")
    assert at_work.state.page.id == pages[1].id


def test_the_next_unfinished_page_is_sought_from_the_top_again(at_work):
    at_work.go_to("simulated-4")
    at_work.key("N")
    assert at_work.state.page.name == "simulated-1.jpg"

"""A job has room for deep calls on every system, also where threads get a small stack by default."""


def test_the_windows_threads_have_as_much_stack_as_the_main_one(user):
    user.state.jobs.start("any", lambda _: None, print)
    assert user.state.jobs.running["any"].stackSize() >= 8 * 2**20
    user.settle()

import threading

import pytest

from syphsim.errors import UncollectedWarning, collect_warnings, warn


def test_the_innermost_block_takes_a_warning_and_keeps_it_once():
    with collect_warnings() as outer:
        warn("first", "first")
        with collect_warnings() as inner:
            warn("trial")
        warn("second", "first")
    assert (outer, inner) == (["first", "second"], ["trial"])


def test_a_warning_outside_any_block_is_not_lost():
    with pytest.raises(ZeroDivisionError), collect_warnings():
        1 / 0  # noqa: B018
    with pytest.warns(UncollectedWarning, match="stray"):
        warn("stray")


def test_threads_do_not_share_warnings():
    both_open, found = threading.Barrier(2), {}

    def work(name):
        with collect_warnings() as found[name]:
            both_open.wait()
            warn(name)
            both_open.wait()

    threads = [threading.Thread(target=work, args=(name,)) for name in "ab"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == {"a": ["a"], "b": ["b"]}

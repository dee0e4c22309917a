import gc
import os
import signal

import pytest
from hypothesis import HealthCheck, settings

import stdq

pytest_plugins = ["tests.store.engine.fixtures"]
collect_ignore = [] if os.name == "posix" else ["test_kaldi.py"]  # Kaldi is not built for Windows

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(params=["embedded", "engine"])
def location(request, tmp_path):
    """Where a new archive can go, on each store in turn."""
    return (
        request.getfixturevalue("engine_archive")
        if request.param == "engine"
        else str(tmp_path / "talks.stdq")
    )


@pytest.fixture
def archive(location):
    with stdq.open(location, language="de") as opened:
        yield opened


def pytest_addoption(parser):
    parser.addoption(
        "--quick", action="store_true", help="only tests without a node, browser, model or corpus"
    )


def pytest_configure(config):
    if config.option.quick:
        os.environ["STDQ_QUICK"] = "true"  # which test reads a corpus shows only as it runs


def pytest_collection_modifyitems(config, items):
    def is_quick(item):
        marks = {mark.name for mark in item.iter_markers()}
        return not marks & {"engine", "secured", "model", "slow"} and "browser" not in item.fixturenames

    if config.option.quick:
        config.hook.pytest_deselected(items=[item for item in items if not is_quick(item)])
        items[:] = filter(is_quick, items)
    # Slow files start first, so that all processes end together.
    slow = {item.path for item in items if not is_quick(item)}
    items.sort(key=lambda item: item.path not in slow)


def pytest_collection_finish():
    gc.freeze()  # or Python would look through all modules and tests again and again
    gc.set_threshold(20_000)  # as the command does


def pytest_sessionstart():
    # A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)

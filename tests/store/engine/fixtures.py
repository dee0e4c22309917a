"""A real node for the session, and a fresh archive on it for each test."""

import os
import time
import uuid
from contextlib import ExitStack, contextmanager, suppress

import pytest

from stdq.store.engine.indices import common_words
from tests.store.engine.nodes import Unavailable, some_node
from tests.support import lacking


def pytest_configure(config):
    config.addinivalue_line("markers", "engine: uses the session's node")
    config.addinivalue_line("markers", "secured: starts a node of its own, with TLS and users")
    # Where several processes run the tests, they share one node.
    if getattr(config.option, "numprocesses", None) and not config.option.quick:
        config.add_cleanup((stack := ExitStack()).close)
        with suppress(Unavailable):  # each test that needs one says so
            os.environ["STDQ_URL"] = stack.enter_context(some_node())


@pytest.fixture(scope="session")
def engine_url():
    with ExitStack() as stack:
        try:
            url = stack.enter_context(some_node())
        except Unavailable as error:
            lacking(f"Docker, or {error}")
        yield url


def client(url, **options):
    """The plain client, to look at a node without stdq."""
    from opensearchpy import OpenSearch

    return OpenSearch(url, timeout=120, **options)


@contextmanager
def scratch_archive(url):
    """The URL of an archive that does not exist yet. Afterwards, all whose names start alike are deleted."""
    name = f"stdq-test-{uuid.uuid4().hex[:12]}"
    try:
        yield f"{url}/{name}"
    finally:
        with client(url) as node:
            if indices := list(node.indices.get_alias(index=f"{name}*")):
                node.indices.delete(index=indices)


@contextmanager
def counted_requests():
    """A list that gets the seconds and the reply's length of each HTTP request that is made meanwhile."""
    from opensearchpy import Urllib3HttpConnection

    requests, perform = [], Urllib3HttpConnection.perform_request

    def timed(*arguments, **options):
        start, reply = time.perf_counter(), (0, {}, "")
        try:
            return (reply := perform(*arguments, **options))
        finally:
            requests.append((time.perf_counter() - start, len(reply[2])))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Urllib3HttpConnection, "perform_request", timed)
        yield requests


@pytest.fixture
def engine_archive(engine_url, request, monkeypatch):
    if "analyzing_archive" not in request.fixturenames:
        # The decompounder's full dictionary would be most of the node's work for a small archive.
        monkeypatch.setattr("stdq.store.engine.words.common_words", lambda code: common_words(code)[:100])
    with scratch_archive(engine_url) as url:
        yield url


@pytest.fixture
def no_credentials(monkeypatch):
    for name in "USER", "PASSWORD", "API_KEY", "TOKEN", "CA_CERTS", "CLIENT_CERT", "AWS_REGION":
        monkeypatch.delenv(f"STDQ_{name}", raising=False)


@pytest.fixture
def analyzing_archive(engine_url, engine_archive):
    from opensearchpy import RequestError

    with client(engine_url) as node:
        try:
            node.indices.analyze(body={"tokenizer": "ngram", "text": "a"})
        except RequestError:
            pytest.skip("this node has no analysis-common")
    return engine_archive


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Let `-m engine` choose the tests that use the session's node."""
    for item in items:
        parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
        if "engine_url" in item.fixturenames or any(isinstance(p, str) and p == "engine" for p in parameters):
            item.add_marker("engine")

import gc
import multiprocessing
import operator
import os
import subprocess
import sys
import threading
import time
import warnings

import pytest

from stdq import StdqError
from stdq.processes.parallel import cores, mapped
from tests.support import subtitles


def test_results_come_in_order():
    assert list(mapped(abs, range(-20, 0))) == list(range(20, 0, -1))


@pytest.mark.slow
@pytest.mark.parametrize("seconds", [[0, 0], [0, 0, 600, 600, 600]], ids=["all done", "still working"])
def test_a_pool_that_is_left_early_leaves_nothing_running(seconds):
    """A thread that outlives the pool races with Python's exit, which then prints "Bad file descriptor"."""
    before = set(threading.enumerate()), set(multiprocessing.active_children())
    for _ in range(10):
        results = mapped(time.sleep, seconds)
        next(results), next(results)
        results.close()
        assert (set(threading.enumerate()), set(multiprocessing.active_children())) == before


def test_a_workers_warning_is_raised_in_the_parent():
    with pytest.warns(UserWarning) as caught:
        list(mapped(warnings.warn, ["one", "two", "three"]))
    assert [str(warning.message) for warning in caught] == ["one", "two", "three"]


def test_a_workers_error_is_raised_in_its_turn():
    results = mapped(int, ["1", "two", "3"])
    assert next(results) == 1
    with pytest.raises(ValueError, match="two"):
        next(results)


@pytest.mark.skipif(cores() < 2, reason="one core has no workers")
def test_workers_that_are_killed_while_they_answer_give_an_error():
    before = set(multiprocessing.active_children())
    results = mapped(bytes, [0, *[20_000_000] * 40])
    next(results), next(results)
    for worker in set(multiprocessing.active_children()) - before:
        worker.kill()
    with pytest.raises(StdqError, match="worker process was ended"):
        list(results)


SCRIPT = """
import multiprocessing, operator, os, sys
import stdq
from stdq.processes import parallel

class Name(str):
    pass

multiprocessing.set_start_method(sys.argv[1], force=True)
parallel.cores = lambda: 2
print("begun", flush=True)
with stdq.open("a.stdq") as archive:
    print(archive.index("talks", source=%s("mine")).indexed, len(archive.search("harbour", method="exact")))
print(os.getpid() in parallel.mapped(operator.call, [os.getpid] * 2), __spec__ and __spec__.name)
"""
UNFORKED = [method for method in multiprocessing.get_all_start_methods() if method != "fork"]


@pytest.mark.parametrize(
    ("method", "start", "kind"),
    [
        *((method, "script.py", "str") for method in UNFORKED),
        pytest.param("spawn", "-mscript", "str", marks=pytest.mark.slow),
        pytest.param("spawn", "-", "str", marks=pytest.mark.slow),
        pytest.param("spawn", "script.py", "Name", marks=pytest.mark.slow),  # a class of the script
    ],
)
def test_a_script_without_a_guard_indexes_and_runs_once(tmp_path, method, start, kind):
    for name in "abc":
        subtitles(tmp_path / "talks" / f"{name}.srt", f"The harbour of {name}.")
    (tmp_path / "script.py").write_text(script := SCRIPT % kind)
    done = subprocess.run(
        [sys.executable, start, method], input=script, cwd=tmp_path, capture_output=True, text=True
    )
    module = "script" if start == "-mscript" else "None"
    assert (done.stdout.splitlines(), done.stderr) == (["begun", "3 3", f"False {module}"], "")


def test_the_work_stays_in_a_process_that_may_have_no_children(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    assert list(mapped(abs, [-1, -2])) == [1, 2]


def test_a_frozen_program_is_not_started_again(monkeypatch):
    monkeypatch.setattr(multiprocessing, "get_start_method", lambda: "spawn")
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert set(mapped(operator.call, [os.getpid] * 2)) == {os.getpid()}


def test_stopping_does_not_wait_for_the_rest_of_a_result():
    script = """
import time
from stdq.processes.parallel import mapped

for _ in range(8):
    results = mapped(bytes, [0, *[20_000_000] * 40])
    for _ in range(3):
        next(results)
    time.sleep(0.01)
    results.close()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_worker_does_not_free_its_parents_garbage(tmp_path, request):
    class Decoder:  # FFmpeg's would wait for its threads, which a fork lacks
        def __del__(self):
            (tmp_path / str(os.getpid())).touch()

    gc.disable()
    request.addfinalizer(gc.enable)
    decoder = Decoder()
    decoder.cycle = decoder
    del decoder
    list(mapped(gc.collect, [2, 2]))
    assert not gc.isenabled()
    gc.collect()
    assert [file.name for file in tmp_path.iterdir()] == [str(os.getpid())]

"""Spread work over the machine's cores, in order and in bounded memory."""

import gc
import os
import pickle
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib.machinery import ModuleSpec
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

from stdq.errors import StdqError

T = TypeVar("T")
R = TypeVar("R")
MAX_WORKERS = 8

_hiding = threading.Lock()


class _Outcome(NamedTuple):
    result: Any
    error: Exception | None
    warnings: list[tuple[str, type[Warning]]]  # they go back, so that the caller's way of showing them holds


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def mapped(work: Callable[[T], R], items: Sequence[T]) -> Generator[R, None, None]:
    """Like `map`. Each worker gets `work` once, so its caches last."""
    workers = min(cores(), len(items), MAX_WORKERS)
    if workers < 2 or not _can_hand_over(work, items):
        yield from map(work, items)
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    # Python's own pool has one pipe for all results, and waits for ever if a worker ends while it writes.
    with ThreadPoolExecutor(workers) as threads, _idle_workers(work, workers) as idle:
        waiting: deque[Future[_Outcome]] = deque()
        for item in items:
            waiting.append(threads.submit(_ask, idle, item))
            if len(waiting) > 2 * workers:
                yield _result(waiting.popleft().result())
        while waiting:
            yield _result(waiting.popleft().result())


@contextmanager
def _idle_workers(work: Callable[[Any], Any], count: int) -> Iterator[SimpleQueue[Any]]:
    """A pipe to each worker. The workers are killed at the end, which frees every thread that waits."""
    from multiprocessing import Pipe, Process

    idle: SimpleQueue[Any] = SimpleQueue()
    with ExitStack() as stack:
        for _ in range(count):
            # The lock of `_script_hidden` also keeps `theirs` out of another thread's fork.
            with _script_hidden(), not_collecting():  # a fork must collect nothing before `_serve` begins
                ours, theirs = Pipe()
                with theirs:
                    (worker := Process(target=_serve, args=(work, theirs), daemon=True)).start()
            stack.callback(worker.join)
            stack.callback(worker.kill)
            idle.put(ours)
        yield idle


def _ask(idle: SimpleQueue[Any], item: object) -> _Outcome:
    pipe = idle.get()
    try:
        pipe.send(item)
        return pipe.recv()
    except (EOFError, OSError) as error:
        raise StdqError(
            "A worker process was ended, perhaps for lack of memory. Run the command again."
        ) from error
    finally:
        idle.put(pipe)


def _result(outcome: _Outcome) -> Any:
    for message, category in outcome.warnings:
        warnings.warn(message, category)
    if outcome.error:
        raise outcome.error
    return outcome.result


def _can_hand_over(*values: object) -> bool:
    """A worker that is no fork gets them as a pickle, and knows nothing that the caller's script defines."""
    import multiprocessing

    if multiprocessing.current_process().daemon:  # it may have no children
        return False
    if multiprocessing.get_start_method() == "fork":
        return True
    if getattr(sys, "frozen", False):  # there is no Python to start, only the caller's program
        return False
    try:
        return b"__main__" not in pickle.dumps(values)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False


@contextmanager
def _script_hidden() -> Iterator[None]:
    """A worker that is no fork first runs its parent's script, unless that is a module named `__main__`."""
    with _hiding:
        script = sys.modules["__main__"]
        own, script.__spec__ = getattr(script, "__spec__", None), ModuleSpec("__main__", None)
        try:
            yield
        finally:
            script.__spec__ = own


@contextmanager
def not_collecting() -> Iterator[None]:
    """Pauses Python's garbage collector, if it is running."""
    if was_enabled := gc.isenabled():
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _serve(work: Callable[[Any], Any], pipe: Any) -> None:
    # The parent's garbage is left alone. To free one of FFmpeg's objects would wait for its threads for ever.
    gc.freeze()
    gc.enable()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    threading.Thread(target=_follow_parent, daemon=True).start()
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            pipe.send(_outcome(work, pipe.recv()))


def _outcome(work: Callable[[Any], Any], item: object) -> _Outcome:
    result = failure = None
    with warnings.catch_warnings(record=True) as caught:
        try:
            result = work(item)
        except Exception as error:
            from traceback import format_exc

            error.add_note(f"In a worker process:\n{format_exc()}")  # a pickle has no traceback
            failure = error
    return _Outcome(result, failure, [(str(warning.message), warning.category) for warning in caught])


def _follow_parent() -> None:
    """A parent that is killed cannot end its workers."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)

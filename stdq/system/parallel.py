"""Spread work over the machine's cores, in order and in bounded memory."""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from typing import Any, TypeVar

from stdq.errors import StdqError

T = TypeVar("T")
R = TypeVar("R")
MAX_WORKERS = 8

_work: Callable[[Any], Any]
_hiding = threading.Lock()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def mapped(work: Callable[[T], R], items: Sequence[T]) -> Generator[R, None, None]:
    """Like `map`. Each worker gets `work` once, so its caches last."""
    workers = min(cores(), len(items), MAX_WORKERS)
    if workers < 2 or not _can_hand_over(work, items):
        yield from map(work, items)
        return
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
    from multiprocessing import active_children

    others = set(active_children())
    with ProcessPoolExecutor(workers, initializer=_start, initargs=(work,)) as pool:
        waiting: deque[Future[Any]] = deque()
        try:
            for item in items:
                with _script_hidden():  # a worker may start now
                    waiting.append(pool.submit(_do, item))
                if len(waiting) > 2 * workers:
                    yield _result(waiting.popleft())
            while waiting:
                yield _result(waiting.popleft())
        except BrokenExecutor as error:
            raise StdqError(
                "A worker process was ended, perhaps for lack of memory. Run the command again."
            ) from error
        except BaseException:
            # Leaving the `with` must wait for the pool's thread: else it closes a pipe that is used at exit.
            if waiting:
                for worker in set(active_children()) - others:
                    worker.terminate()
                # One may have sent half a result, and that thread would wait for the rest.
                pool._result_queue._writer.close()  # type: ignore[attr-defined]
            raise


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


def _start(work: Callable[[Any], Any]) -> None:
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    threading.Thread(target=_follow_parent, daemon=True).start()


def _follow_parent() -> None:
    """A parent that is killed cannot end its workers."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _do(item: Any) -> tuple[Any, list[tuple[str, type[Warning]]]]:
    """Warnings go back with the result, so that the caller's way of showing them holds."""
    with warnings.catch_warnings(record=True) as caught:
        return _work(item), [(str(warning.message), warning.category) for warning in caught]


def _result(future: Any) -> Any:
    result, caught = future.result()
    for message, category in caught:
        warnings.warn(message, category, stacklevel=1)
    return result

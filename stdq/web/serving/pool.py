"""The workers, and the queue for them."""

import multiprocessing
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from ctypes import c_bool
from threading import Condition, Thread

from stdq import Archive
from stdq.processes.budget import CutShort
from stdq.processes.parallel import MAX_WORKERS, cores
from stdq.web.serving import worker
from stdq.web.serving.clock import WorkClock
from stdq.web.serving.worker import Answer, Job
from stdq.web.site import Site

SPAWNING = multiprocessing.get_context("spawn")  # a fork would copy other threads' locks
GLANCE = 0.05  # seconds between two looks at whether the client is still there
GRACE = 2  # seconds that a worker has to stop by itself
WAITING, LONGEST_WAIT = 16, 10  # visitors' requests for each worker, and their seconds
PATIENCE = 0.3  # seconds of waiting after which a further worker is started
SHARING = 4  # workers for each core of a public server, at the most


class Busy(Exception):
    """A request was not taken."""


class Worker:
    def __init__(self, open_archive: Callable[[], Archive], site: Site) -> None:
        (self._pipe, theirs), self._must_stop = SPAWNING.Pipe(), SPAWNING.RawValue(c_bool)
        arguments = open_archive, site, theirs, self._must_stop
        self._process = SPAWNING.Process(target=worker.work, args=arguments, daemon=True)
        self._process.start()
        theirs.close()
        self.topics, self.is_spent = deque[str](maxlen=16), False

    def wait_until_ready(self) -> None:
        with suppress(EOFError, OSError):  # which its first answer then shows
            self._pipe.recv()

    def answer(self, job: Job, has_gone: Callable[[], bool], seconds: Callable[[], float]) -> Answer:
        self.is_spent, self._must_stop.value = True, False
        try:
            self._pipe.send(job)
            deadline = worker.SECONDS if job.is_bounded else float("inf")
            while not self._pipe.poll(GLANCE):
                if job.environ["REQUEST_METHOD"] != "POST" and has_gone():  # a write is never stopped
                    deadline = min(deadline, seconds())
                self._must_stop.value = seconds() >= deadline
                if seconds() > deadline + GRACE:
                    raise CutShort(worker.TOO_SLOW)
            answer: Answer = self._pipe.recv()
        except (EOFError, OSError):
            raise CutShort("The search was cut short, perhaps for lack of memory. Try again.") from None
        self.is_spent = answer.is_last
        return answer

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()


class Pool:
    """Requests take their turns in the order in which they came."""

    def __init__(self, open_archive: Callable[[], Archive], site: Site) -> None:
        self._arguments, self._is_public = (open_archive, site), site.public
        self.size, self._count = max(2, min(cores(), MAX_WORKERS)), 0
        self._idle, self._queue, self._changed = list[Worker](), deque[object](), Condition()
        self._starting, self._clock = 0, WorkClock(self.size)
        with self._changed:
            for _ in range(self.size if site.public else 1):
                self._add()
            self._changed.wait_for(lambda: not self._starting)

    def answer(
        self, job: Job, topic: str, has_gone: Callable[[], bool], charge: Callable[[float], None]
    ) -> Answer:
        """The page asks again and again about one `topic`, and a worker keeps its last results.

        `charge` is told the seconds of work.
        """
        own = self._take(job, topic, has_gone)
        own.topics.append(topic)
        with self._clock.timing(job.client) as seconds:
            try:
                return own.answer(job, has_gone, seconds)
            finally:
                charge(seconds())
                self._give_back(own)

    def _take(self, job: Job, topic: str, has_gone: Callable[[], bool]) -> Worker:
        ticket, start = object(), time.monotonic()
        with self._changed:
            if job.is_bounded and len(self._queue) >= WAITING * self.size:
                raise Busy
            self._queue.append(ticket)
            try:
                while not (self._idle and self._queue[0] is ticket):
                    waited = time.monotonic() - start
                    if has_gone() or (job.is_bounded and waited > LONGEST_WAIT):
                        raise Busy
                    if not (self._idle or self._starting) and self._count < self._most(waited):
                        self._add()
                    self._changed.wait(GLANCE)
            finally:
                self._queue.remove(ticket)
                self._changed.notify_all()
            self._idle.remove(own := max(reversed(self._idle), key=lambda one: topic in one.topics))
            return own

    def _most(self, waited: float) -> int:
        """Workers share the cores, so that a few slow requests do not hold up all the quick ones."""
        if waited < PATIENCE:
            return self.size
        return min(SHARING * self.size, 2 * MAX_WORKERS) if self._is_public else 2 * MAX_WORKERS

    def _give_back(self, own: Worker) -> None:
        if own.is_spent:
            own.stop()
        with self._changed:
            if own.is_spent:
                self._count -= 1
                self._add()
            else:
                self._idle.append(own)
                self._changed.notify_all()

    def _add(self) -> None:
        """With the lock held. The worker takes a second or two, and joins the others once it is ready."""

        def wait() -> None:
            new.wait_until_ready()
            with self._changed:
                self._idle.append(new)
                self._starting -= 1
                self._changed.notify_all()

        new = Worker(*self._arguments)
        self._count, self._starting = self._count + 1, self._starting + 1
        Thread(target=wait, daemon=True).start()

"""The same work on many items, side by side where that pays, with the answers in the items' order."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from multiprocessing.reduction import ForkingPickler
from pathlib import Path
from typing import Generic, TypeVar

from ..geo.threads import start_geos
from ..messages.errors import CancelledError
from ..messages.monitor import AboutTheRun, Aside, Monitor
from . import machine
from .blas import one_blas_thread
from .options import WorkerOptions
from .process import WorkerDiedError, WorkerProcess, WorkerStartError

Item = TypeVar("Item")
Answer = TypeVar("Answer")

#: Unasked, no worker starts until the work has taken this much CPU time (s), and each must have this much left to do.
TRIAL_SECONDS, SECONDS_A_WORKER = 1.5, 4.0
#: Each worker may be this many items ahead of the one that is waited for, which bounds the answers in memory.
#: Without workers nothing runs ahead: two busy threads would only hand Python's lock to and fro.
_AHEAD = 16
_POLL_SECONDS = 0.1
#: With one poll, a cancel is still answered within a second.
_CLOSE_SECONDS = 0.5


class WorkerPool(Generic[Item, Answer]):
    """Runs ``work`` on each item: on a thread of this process, or in ``workers`` processes.

    With 0 it begins here, and starts processes once the rest looks long enough. They get a copy of ``work`` and the
    items, so ``work`` must be a module's function, or a ``partial`` of one, and hand all its results back.
    Where processes cannot be used the work goes on here, and ``note`` is told why.
    """

    def __init__(
        self,
        work: Callable[[Item, Monitor], Answer],
        items: Sequence[Item],
        workers: int = 0,
        note: Callable[[str], None] = lambda _: None,
    ) -> None:
        self._work, self._items, self._note = work, items, note
        self._most = min(WorkerOptions(workers).workers or machine.affordable_workers(), len(items))
        self._may_start, self._is_asked = self._most > 1, workers > 1
        self._answers: dict[int, Future[Answer]] = {}
        self._under_way: dict[int, Monitor] = {}
        self._processes: set[WorkerProcess] = set()
        self._taken = self._finished = self._wanted = self._serving = self._starting = self._slots = 0
        self._is_closed, self._obstacle = False, ""
        self._changed = threading.Condition()
        self._threads = ThreadPoolExecutor(self._most + 1, "ela", initializer=start_geos)
        self._loops: list[Future[None]] = []
        self._held = ExitStack()
        self._cpu_at_start = time.process_time()

    def __enter__(self) -> WorkerPool[Item, Answer]:
        self._held.enter_context(one_blas_thread())
        if self._may_start and self._is_asked:
            self._start_workers(self._most)
        self._loops.append(self._threads.submit(self._work_here))
        return self

    def __exit__(self, *_: object) -> None:
        """Kills the workers. Work under way in this process ends at its next ``Monitor.check``."""
        with self._changed:
            self._is_closed = True
            for process in self._processes:
                process.kill()
            self._changed.notify_all()
        wait(self._loops, _CLOSE_SECONDS)
        self._threads.shutdown(wait=False)
        self._held.close()

    def answer(self, number: int, meanwhile: Callable[[float], None]) -> Answer:
        """Wait for an item, each once and in order. Raises what the work raised, or ``WorkerDiedError``.

        ``meanwhile`` is told the finished share of all the work, and may raise to stop.
        """
        with self._changed:
            self._wanted, future = number, self._answers.setdefault(number, Future())
            self._changed.notify_all()
        while True:
            meanwhile(self._share_done())
            self._start_workers_if_worthwhile()
            is_done = wait([future], _POLL_SECONDS).done
            for ended in [each for each in self._loops if each.done()]:
                ended.result()
            if self._obstacle and not (self._serving or self._starting):
                self._note(
                    AboutTheRun(f"No worker process could be used ({self._obstacle}), so the run goes on in this one.")
                )
                self._obstacle = ""
            if is_done:
                return self._answers.pop(number).result()

    def _share_done(self) -> float:
        with self._changed:
            return (self._finished + sum(each.done for each in self._under_way.values())) / len(self._items)

    def _start_workers_if_worthwhile(self) -> None:
        """Start workers unasked, if the time taken so far says that the rest will repay them."""
        spent, left = time.process_time() - self._cpu_at_start, len(self._items) - self._taken
        if self._may_start and spent >= TRIAL_SECONDS and left:
            # The item under way counts as done, so this errs on the short side.
            worthwhile = int(spent / max(self._taken, 1) * (left + 1) / SECONDS_A_WORKER)
            if worthwhile >= min(self._most, left + 1) or (worthwhile > 1 and self._finished):
                self._start_workers(min(self._most, worthwhile, left + 1))

    def _start_workers(self, count: int) -> None:
        """Start up to ``count`` workers, unless the job cannot be copied or too few fit in memory."""
        self._may_start = False
        try:
            job = bytes(ForkingPickler.dumps((self._work, self._items)))
        except Exception as error:  # Whatever cannot be copied raises errors of its own.
            self._obstacle = str(error)
            return
        count = count if self._is_asked else min(count, machine.affordable_workers(len(job)))
        if count < 2:
            return
        with self._changed:
            self._starting = self._slots = count
        self._note(AboutTheRun(f"Solving in {count} worker processes."))
        self._loops += [self._threads.submit(self._work_in_a_process, job) for _ in range(count)]

    def _work_here(self) -> None:
        """Solve items in this process while no worker serves. Workers that start unasked are not waited for."""

        def is_needed() -> bool:
            return not (self._serving or (self._is_asked and self._starting))

        while (number := self._take(is_needed)) is not None:
            self._settle(number, partial(self._work, self._items[number]))

    def _work_in_a_process(self, job: bytes) -> None:
        """Feed items to one worker, and replace it if it dies."""

        def has_core() -> bool:
            return len(self._under_way) < self._slots

        while process := self._ready_worker(job):
            try:
                while process.is_alive and (number := self._take(has_core)) is not None:
                    self._settle(number, partial(process.solve, number))
            finally:
                self._close(process)
                with self._changed:
                    is_over = self._is_closed or self._taken == len(self._items)
                    self._serving, self._starting = self._serving - 1, self._starting + (not is_over)
            if is_over:
                return

    def _ready_worker(self, job: bytes) -> WorkerProcess | None:
        """A worker that is ready, from the first interpreter that gives one."""
        ready, obstacles = None, []
        try:
            for interpreter in machine.interpreters():
                try:
                    ready = self._worker_from(interpreter, job)
                    break
                except WorkerStartError as error:
                    obstacles.append(f"{interpreter.name}: {error}")
        except CancelledError:
            return None
        finally:
            with self._changed:
                if ready is None:
                    self._obstacle = obstacles[0] if obstacles else "no Python interpreter was found"
                self._starting, self._serving = self._starting - 1, self._serving + (ready is not None)
                self._changed.notify_all()
        return ready

    def _worker_from(self, interpreter: Path, job: bytes) -> WorkerProcess:
        """A worker of this ``interpreter`` that has taken the job."""
        monitor = Monitor(lambda: self._is_closed)
        monitor.check()
        process = WorkerProcess(interpreter)
        with self._changed:
            self._processes.add(process)
        try:
            process.prepare(job, monitor)
        except BaseException:
            self._close(process)
            raise
        return process

    def _close(self, process: WorkerProcess) -> None:
        with self._changed:
            self._processes.discard(process)
        process.close()

    def _take(self, may_go_on: Callable[[], bool]) -> int | None:
        """The next item, once there is room for it. None if there are no more."""
        with self._changed:
            while not self._is_closed and self._taken < len(self._items):
                if may_go_on() and self._taken <= self._wanted + _AHEAD * self._slots:
                    self._under_way[self._taken] = Monitor(lambda: self._is_closed)
                    self._taken += 1
                    return self._taken - 1
                self._changed.wait()
        return None

    def _settle(self, number: int, solve: Callable[[Monitor], Answer]) -> None:
        """Solve one item, and keep its answer or its error for whoever waits."""
        with self._changed:
            future = self._answers.setdefault(number, Future())
        try:
            future.set_result(solve(self._under_way[number]))
        except Exception as error:
            future.set_exception(error)
        with self._changed:
            del self._under_way[number]
            self._finished += 1
            self._changed.notify_all()


def solve_each(
    work: Callable[[Item, Monitor], Answer],
    items: Sequence[Item],
    lost: Callable[[Item, str], Answer],
    workers: int,
    monitor: Monitor,
) -> list[Answer]:
    """Every item's answer, which must carry its own messages. ``lost`` makes one for an item whose worker died."""
    if workers == 1 or len(items) <= 1:
        spans = [(done / len(items), (done + 1) / len(items)) for done in range(len(items))]
        with one_blas_thread():
            return [work(item, Aside(monitor, span)) for item, span in zip(items, spans)]
    answers = []
    with WorkerPool(work, items, workers, monitor.note) as pool:
        for number, item in enumerate(items):
            try:
                answers.append(pool.answer(number, monitor.check))
            except WorkerDiedError as error:
                answers.append(lost(item, str(error)))
    return answers

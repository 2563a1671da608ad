"""The loop over glaciers: progress, cancelling, one glacier's failure, and the rows of every output."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Generic

from ...ela_plugin.dem.mosaic import Patch
from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.messages.monitor import Monitor, Routine
from ...ela_plugin.messages.privacy import without_secrets
from ...ela_plugin.report.document import Listing, Picture
from ...ela_plugin.workers.pool import WorkerPool
from ...ela_plugin.workers.process import WorkerDiedError
from ..framework.outputs import Output
from ..framework.run import Run
from ..reading.crs import placed_crs
from ..reading.subjects import Item, Subject, Subjects
from .reporting import ReportBuilder
from .sinks import Sink
from .solving import GroupSolver, Outcome, Row, Solution, Solve, SolveGroup, each_alone
from .summary import RunSummary
from .tally import Tally

_CAUSES_SHOWN = 3


def solve_all(run: Run, subjects: Subjects[Item], solve: Solve[Item], workers: int = 1) -> dict[str, Any]:
    """Solve every glacier, write the outputs, and return the algorithm's results."""
    with Batch(run, subjects) as batch:
        batch.solve(solve, workers)
        return batch.finish()


class Batch(Generic[Item]):
    """The loop over a run's glaciers: ``solve_all`` in steps, for an algorithm that has more to do after it."""

    def __init__(self, run: Run, subjects: Subjects[Item], report: ReportBuilder | None = None) -> None:
        """``report`` takes the place of the usual one."""
        self._run, self._subjects, self._crs = run, subjects, placed_crs(run, subjects.crs)
        self._sinks = {name: Sink(run, output, subjects) for name, output in run.outputs(Output).items()}
        self._report = (report or ReportBuilder(run)) if run.wants("REPORT") else None
        self._summary = RunSummary(run.algorithm)
        self._failures: list[str] = []
        self._tally = Tally()
        self._done = 0.0

    def __enter__(self) -> Batch[Item]:
        return self

    def __exit__(self, *_: object) -> None:
        for sink in self._sinks.values():
            sink.close()

    def solve(self, solve: Solve[Item], workers: int = 1) -> list[Any]:
        """Solve each glacier and record its rows. Returns the ``extra`` of each solution, in order.

        ``solve`` must touch no QGIS object. Unless ``workers`` is 1, it must also be fit for a ``WorkerPool``: no
        closure, and no effect but its answer.
        """
        groups = [[number] for number in range(len(self._subjects.each))]
        return self.solve_groups(partial(each_alone, solve), groups, workers)

    def solve_groups(
        self,
        solve_group: SolveGroup[Item],
        groups: Sequence[Sequence[int]],
        workers: int,
        keep: Callable[[Any], None] = lambda _: None,
        add_patches: Callable[[Mapping[str, Patch]], None] = lambda _: None,
    ) -> list[Any]:
        """As ``solve``, where glaciers are solved together. ``groups`` hold their places among the subjects.

        On the core's thread, ``keep`` gets what a group hands back besides, and ``add_patches`` a glacier's cells.
        """
        run, subjects, groups = self._run, self._subjects.each, sorted(groups, key=min)
        solver = GroupSolver(solve_group, self._crs, tuple(self._sinks), run.caveats)
        tasks = [[(subjects[number].item, subjects[number].warning) for number in group] for group in groups]
        waiting: dict[int, Outcome] = {}
        upcoming, extras = enumerate(groups), []
        with WorkerPool(solver, tasks, workers, run.feedback.pushInfo) as pool:
            for number in range(len(subjects)):
                self._announce(number)
                if number not in waiting:
                    task, group = next(upcoming)
                    try:
                        outcomes, kept = pool.answer(task, self._show_progress)
                    except WorkerDiedError as error:
                        messages = (solver.with_known_messages(Monitor(), warning) for _, warning in tasks[task])
                        outcomes, kept = [Outcome(each, error=str(error)) for each in messages], None
                    if kept is not None:
                        run.wait(run.submit(partial(keep, kept)))
                    waiting.update(zip(group, outcomes))
                outcome = waiting.pop(number)
                self._record(number, outcome)
                self._show_progress((number + 1) / len(subjects))
                if solution := outcome.solution:
                    extras.append(solution.extra)
                    if solution.patches:
                        run.wait(run.submit(partial(add_patches, solution.patches)))
        return extras

    def add_rows(self, output: str, rows: Sequence[Mapping[str, Any]]) -> None:
        """Add rows that belong to no one glacier."""
        for row in rows if output in self._sinks else ():
            self._sinks[output].add(0, row)

    def finish(self, exhibits: Sequence[Picture | Listing] = ()) -> dict[str, Any]:
        """Write every output, and return the algorithm's results. ``exhibits`` go into the report first."""
        solved = len(self._subjects.each) - len(self._failures)
        if not solved:
            more = len(self._failures) - _CAUSES_SHOWN
            causes = self._failures[:_CAUSES_SHOWN] + ([f"The log has {more} more."] if more > 0 else [])
            what = "Nothing" if any(each.title for each in self._subjects.each) else "No glacier"
            raise InputError("\n".join([f"{what} could be solved.", *causes]))
        results: dict[str, Any] = {"REPORT": self._report.write(exhibits)} if self._report is not None else {}
        # What cannot wait as a draft goes last, when little else can fail.
        for name, sink in sorted(self._sinks.items(), key=lambda item: not item[1].is_drafted):
            results[name] = sink.write()
        self._run.drafts.commit()
        self._run.feedback.pushInfo(f"{solved} solved, {len(self._failures)} failed.")
        for line in (*(self._tally.lines() if len(self._subjects.each) > 1 else ()), *self._summary.lines()):
            self._run.feedback.pushInfo(without_secrets(line))
        return {**self._summary.means(), **results, "SOLVED": solved, "FAILED": len(self._failures)}

    def _announce(self, number: int) -> None:
        subjects = self._subjects.each
        if len(subjects) > 1:
            title, place = subjects[number].title, f"{number + 1} of {len(subjects)}"
            self._run.feedback.setProgressText(f"{title}, {place}" if title else f"Glacier {place}")

    def _show_progress(self, done: float) -> None:
        self._run.check()
        if done > self._done:
            self._done = done
            self._run.feedback.setProgress(100 * done)

    def _record(self, number: int, outcome: Outcome) -> None:
        """Put one glacier's outcome in the log, the layers, the report and the summary."""
        subject, monitor = self._subjects.each[number], outcome.messages
        self._log(subject, outcome, [each for each in monitor.warnings if each not in self._run.caveats.warnings])
        status = "failed" if outcome.solution is None else "warning" if monitor.warnings else "ok"
        messages = self._most_pressing_first(outcome.error, monitor)
        self._tally.add(outcome.error, monitor.warnings)
        solution = outcome.solution or Solution()
        shared = {"glacier_id": subject.id, "status": status, "message": " ".join(messages)}
        for sink in self._sinks.values():
            declared = {each.name: shared[each.name] for each in sink.output.fields if each.name in shared}
            for row in _rows_for(sink.output, subject, solution):
                self._run.check()
                sink.add(number, {**declared, **row.values}, row.geometry.wkb if row.geometry is not None else b"")
        if self._report is not None:
            self._report.add(subject.id, status, messages, solution.values, solution.exhibits)
        self._summary.add(subject.called, status, solution.values)

    def _most_pressing_first(self, error: str, monitor: Monitor) -> list[str]:
        """The cause of failure, warnings, notes, and last the routine ones. A glacier's own precede the run's."""
        shared = self._run.caveats
        warnings = sorted(monitor.warnings, key=lambda each: each in shared.warnings)
        notes = sorted(monitor.notes, key=lambda each: (isinstance(each, Routine), each in shared.notes))
        return [without_secrets(each) for each in (error, *warnings, *notes) if each]

    def _log(self, subject: Subject[Item], outcome: Outcome, warnings: list[str]) -> None:
        feedback = self._run.feedback
        for warning in warnings:
            feedback.pushWarning(f"{subject.called}: {without_secrets(warning)}")
        if outcome.solution is None:
            self._failures.append(f"{subject.called}: {without_secrets(outcome.error)}")
            feedback.reportError(self._failures[-1])
        if outcome.trace:
            feedback.pushDebugInfo(without_secrets(outcome.trace))


def _rows_for(output: Output, subject: Subject[Any], solution: Solution) -> Sequence[Row]:
    if output.per_glacier:
        return [Row(solution.values, subject.geometry if subject.geometry is not None else solution.geometry)]
    keeps_failures = not output.optional and any(each.name == "status" for each in output.fields)
    return solution.rows.get(output.name) or ([Row({})] if keeps_failures else [])

"""One execution of an algorithm: its parameter values, and the thread that the core runs on."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from enum import IntEnum
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ...ela_plugin.common.options import Options, Setting
from ...ela_plugin.geo.threads import start_geos
from ...ela_plugin.messages.errors import CancelledError
from ...ela_plugin.messages.message import Message
from ...ela_plugin.messages.monitor import AboutTheRun, Monitor
from ...ela_plugin.messages.privacy import without_secrets
from ...ela_plugin.workers.options import WorkerOptions
from ..compat import plain
from .declaration import Declaration
from .destinations import Destinations, destination_text
from .drafts import Drafts, writing
from .outputs import Output, RasterOutput

Result = TypeVar("Result")
SomeOutput = TypeVar("SomeOutput", Output, RasterOutput)
Bundle = TypeVar("Bundle")
SomeOptions = TypeVar("SomeOptions", bound=Options)
_POLL_SECONDS = 0.1
#: With one poll, a cancel is still answered within a second.
_CLOSE_SECONDS = 0.5


class Run:
    """One execution of an algorithm: its parameter values, its messages, and the thread for the core.

    QGIS objects stay on the algorithm's thread; the core runs only through ``call``, ``submit`` and a ``Batch``.
    pyproj crashes on its second use in a thread of Qt's pool, which is where the Toolbox runs algorithms
    (pyproj issue 1509). A thread that Python started is safe.
    """

    def __init__(
        self,
        algorithm: Declaration,
        values: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.algorithm, self.values, self.context, self.feedback = algorithm, values, context, feedback
        #: Messages that concern every glacier, and so go into every row.
        self.caveats = Monitor()
        #: Messages about the run as a whole, for the log and the report.
        self.messages: list[str] = []
        self.destinations = Destinations(algorithm, values, context)
        #: Every output file is written through these.
        self.drafts = Drafts(self.destinations.guard)
        self._step = ""
        self._stop = threading.Event()
        self._worker = ThreadPoolExecutor(1, "ela", initializer=start_geos)

    def options(self, kind: type[SomeOptions]) -> SomeOptions:
        """An option set, read from the parameters that are named as its fields."""
        return read_options(self.algorithm, kind, self.values, self.context)

    def settings(self, kind: type[Bundle]) -> Bundle:
        """A bundle of option sets, such as ``ReconstructionSettings``, with each read from the parameters."""
        parts = {name: type(default) for name, default in vars(kind()).items()}
        return kind(
            **{name: self.options(of) if issubclass(of, Options) else self.settings(of) for name, of in parts.items()}
        )

    def workers(self) -> int:
        """The number of worker processes asked for, of an algorithm that has ``WORKERS``."""
        return self.options(WorkerOptions).workers

    def wanted(self) -> set[str]:
        """The names of the outputs that the user asked for."""
        names = (each.name() for each in self.algorithm.destinationParameterDefinitions())
        return {name for name in names if destination_text(self.values.get(name), self.context)}

    def wants(self, output: str) -> bool:
        return output in self.wanted()

    def outputs(self, kind: type[SomeOutput]) -> dict[str, SomeOutput]:
        """By name, the declared layers or rasters that are to be written."""
        declared = (each for each in self.algorithm.OUTPUTS if isinstance(each, kind))
        return {each.name: each for each in declared if self.wants(each.name) or not each.optional}

    def given(self, name: str) -> bool:
        """Whether the algorithm has this parameter, and the user set it."""
        declared = self.algorithm.parameterDefinition(name) is not None
        return declared and plain(self.values.get(name)) not in (None, "", [])

    def text(self, name: str) -> str:
        """A string or field parameter; empty if unset."""
        return self.algorithm.parameterAsString(self.values, name, self.context) if self.given(name) else ""

    def file(self, name: str) -> str:
        return self.algorithm.parameterAsFile(self.values, name, self.context) if self.given(name) else ""

    def files(self, name: str) -> list[str]:
        return self.algorithm.parameterAsFileList(self.values, name, self.context) if self.given(name) else []

    def folder(self, name: str) -> Path:
        """An output folder. It is made at once, so that a bad place is refused before the work."""
        folder = Path(self.algorithm.parameterAsFileOutput(self.values, name, self.context))
        with writing(name, folder):
            folder.mkdir(parents=True, exist_ok=True)
        return folder

    def warn(self, message: str) -> None:
        """Put a warning about the whole run in the log and the report, once."""
        message = without_secrets(message)
        if message not in self.messages:
            self.messages.append(message)
            self.feedback.pushWarning(message)

    def log(self, monitor: Monitor) -> None:
        """Put the warnings and notes that ``monitor`` has gathered in the log."""
        for warning in monitor.warnings:
            self.warn(warning)
        for note in monitor.notes:
            self.feedback.pushInfo(without_secrets(note))

    def warn_every_glacier(self, message: str) -> None:
        """Put a warning in the log, and in every glacier's row."""
        self.warn(message)
        self.caveats.warn(Message(message, kind=message))

    def note_every_glacier(self, message: str) -> None:
        """Put a note in the log, and in every glacier's row."""
        self.feedback.pushInfo(without_secrets(message))
        self.caveats.note(message)

    def check(self) -> None:
        """Raise ``CancelledError`` if the user has cancelled."""
        if self.feedback.isCanceled():
            raise CancelledError

    def show_step(self, doing: str, done: float) -> None:
        """Progress of a step ahead of the glaciers, as text: the bar counts glaciers, and must not run twice."""
        text = f"{doing}: {int(20 * done) * 5} %"
        if doing and text != self._step:
            self._step = text
            self.feedback.setProgressText(text)

    def monitor(self) -> Monitor:
        return Monitor(self._stop.is_set)

    def call(
        self, work: Callable[[Monitor], Result], *, concerns_every_glacier: bool = False, doing: str = ""
    ) -> Result:
        """Run ``work`` safely and wait for it. Its messages go to the log, and if asked into every row.

        ``doing`` names the work in the progress text, should it take a while.
        """
        monitor = self.monitor()
        result = self.wait(self.submit(lambda: work(monitor)), lambda: self.show_step(doing, monitor.done))
        self.log(monitor)
        if concerns_every_glacier:
            monitor.notes = [each for each in monitor.notes if not isinstance(each, AboutTheRun)]
            self.caveats.adopt(monitor)
        return result

    def submit(self, work: Callable[[], Result]) -> Future[Result]:
        return self._worker.submit(work)

    def wait(self, future: Future[Result], meanwhile: Callable[[], None] = lambda: None) -> Result:
        self.check()
        while not wait([future], _POLL_SECONDS).done:
            self.check()
            meanwhile()
        return future.result()

    def close(self) -> None:
        """Stop the core's thread, and discard any drafts.

        Work still under way ends at its next ``Monitor.check``. QGIS may crash if it exits before that.
        """
        self._stop.set()
        closing = threading.Thread(target=lambda: self._worker.shutdown(cancel_futures=True))
        closing.start()
        closing.join(_CLOSE_SECONDS)
        self.drafts.discard()


def read_options(
    algorithm: Declaration, kind: type[SomeOptions], values: dict[str, Any], context: QgsProcessingContext
) -> SomeOptions:
    def read(name: str, setting: Setting) -> Any:
        if setting.kind is bool:
            return algorithm.parameterAsBoolean(values, name, context)
        if setting.kind is str:
            return algorithm.parameterAsString(values, name, context)
        if issubclass(setting.kind, IntEnum):
            return algorithm.parameterAsEnum(values, name, context)
        return algorithm.parameterAsDouble(values, name, context)

    return kind(
        **{
            name: read(name.upper(), setting)
            for name, _, setting in kind.settings()
            if plain(values.get(name.upper())) not in (None, "")
        }
    )

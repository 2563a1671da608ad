"""What every algorithm shares: its parameters, and turning errors into messages."""

from __future__ import annotations

import errno
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
)

from ...ela_plugin.messages.errors import CancelledError, InputError
from ...ela_plugin.messages.privacy import without_secrets
from . import parameters
from .declaration import Declaration
from .dependencies import libraries
from .outputs import Output
from .run import Run, read_options
from .sources import archived_rasters


class ElaAlgorithm(Declaration):
    """The base of every algorithm. A subclass fills in the constants, ``inputs`` and ``execute``."""

    def inputs(self) -> list[parameters.Parameter]:
        """The layers, fields and files, which come before the options and outputs."""
        raise NotImplementedError

    def execute(self, run: Run) -> dict[str, Any]:
        """Convert, call the core and write. Import the core here, not at the top of the file."""
        raise NotImplementedError

    def with_archives_opened(self, values: dict[str, Any], context: QgsProcessingContext) -> dict[str, Any]:
        """The parameters' ``values``, with a layer in place of each raster that is given in an archive."""
        return {**values, **archived_rasters(self, values, context)}

    def createInstance(self) -> ElaAlgorithm:
        return type(self)()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        options = [
            parameters.for_option(kind, name, advanced=kind in self.ADVANCED_OPTIONS)
            for kind in self.OPTIONS + self.ADVANCED_OPTIONS
            for name, _, _ in kind.settings()
        ]
        for parameter in (*self.inputs(), *options, *map(parameters.for_output, self.OUTPUTS)):
            if self.parameterDefinition(parameter.name()) is None:  # ``inputs`` may place an option earlier.
                is_rare = parameter.name() in self.RARELY_USED
                self.addParameter(parameters.explained(parameter, parameter.help(), advanced=is_rare))
        for name, field in self.mean_fields().items():
            self.addOutput(QgsProcessingOutputNumber(name, f"{field.label}, mean of the glaciers solved (m)"))
        if any(isinstance(output, Output) for output in self.OUTPUTS):
            self.addOutput(QgsProcessingOutputNumber("SOLVED", "Glaciers solved"))
            self.addOutput(QgsProcessingOutputNumber("FAILED", "Glaciers that failed"))

    def checkParameterValues(self, values: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        # QGIS's own message for a number out of range does not name the limit.
        try:
            for options in self.OPTIONS + self.ADVANCED_OPTIONS:
                read_options(self, options, values, context)
            values = self.with_archives_opened(values, context)
        except InputError as error:
            return False, str(error)
        accepted, problem = super().checkParameterValues(values, context)
        return accepted, without_secrets(problem)

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        run = Run(self, dict(values), context, feedback or QgsProcessingFeedback())
        try:
            with libraries("numpy", "scipy", "shapely", "pyproj", *(["matplotlib"] if run.wants("REPORT") else [])):
                run.values.update(self.with_archives_opened(values, context))
                run.destinations.check()
                results = self.execute(run)
            run.drafts.commit()
            return results
        except CancelledError:
            run.feedback.pushWarning("Cancelled. The outputs are missing or incomplete.")
            return {}
        except InputError as error:
            problem = str(error)
        except OSError as error:
            is_full = error.errno in (errno.ENOSPC, errno.EFBIG)
            problem = f"{error}. Make room on the disk of the temporary folder." if is_full else str(error)
        except MemoryError:
            problem = "There is not enough memory. Use a coarser DEM, or fewer glaciers at a time."
        finally:
            run.close()
        raise QgsProcessingException(without_secrets(problem))

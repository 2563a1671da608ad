"""What an algorithm says of itself: its names, help, option sets and outputs."""

from __future__ import annotations

from enum import Enum
from typing import ClassVar

from qgis.core import QgsProcessingAlgorithm
from qgis.PyQt.QtGui import QIcon

from ...ela_plugin.common.options import Options
from .. import RESOURCES, manual_url
from .answers import CALIBRATED_ELA
from .outputs import Field, Output, RasterOutput, ReportOutput


class Group(Enum):
    """The Toolbox's groups, by what a user has or wants. It sorts them by these names."""

    FORMER = "ELA from moraines: former glaciers"
    SHAPE = "ELA from outlines or centerlines"
    STEPS = "ELA from transects, step by step"
    BALANCE = "ELA from velocity or weather"
    CLIMATE = "From ELAs to climate or ice"
    DATA = "Get and prepare data"


class Declaration(QgsProcessingAlgorithm):
    """An algorithm's names, options and outputs. Its help is ``resources/help/ID.txt``."""

    ID: ClassVar[str]
    TITLE: ClassVar[str]
    GROUP: ClassVar[Group]
    TAGS: ClassVar[tuple[str, ...]] = ()
    OPTIONS: ClassVar[tuple[type[Options], ...]] = ()
    #: Option sets that are a side issue for this algorithm, and so go under "Advanced" whole.
    ADVANCED_OPTIONS: ClassVar[tuple[type[Options], ...]] = ()
    #: Single parameters that go under "Advanced" here.
    RARELY_USED: ClassVar[tuple[str, ...]] = ()
    OUTPUTS: ClassVar[tuple[Output | RasterOutput | ReportOutput, ...]] = ()
    #: The field of ``OUTPUT`` whose mean is returned as the number ``ELA``. The one to quote is ``ELA_CAL``.
    AVERAGED_AS_ELA: ClassVar[str] = ""

    def glacier_output(self) -> Output | None:
        """The output with one row for each glacier."""
        return next((each for each in self.OUTPUTS if isinstance(each, Output) and each.per_glacier), None)

    def mean_fields(self) -> dict[str, Field]:
        """The fields whose means are returned for models, by the name of the number."""
        output = self.glacier_output()
        fields = {field.name: field for field in output.fields} if output else {}
        wanted = {"ELA_CAL": CALIBRATED_ELA.value, "ELA": self.AVERAGED_AS_ELA}
        return {number: fields[name] for number, name in wanted.items() if name in fields}

    def needs_surface(self) -> bool:
        """Whether the DEM must show the ice, so that one tagged as a bed is refused."""
        return self.GROUP is Group.BALANCE

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def group(self) -> str:
        return self.GROUP.value

    def groupId(self) -> str:
        return self.GROUP.name.lower()

    def tags(self) -> list[str]:
        return ["glacier", "equilibrium line", *self.TAGS]

    def icon(self) -> QIcon:
        return QIcon(str(RESOURCES / "icon.svg"))

    def helpUrl(self) -> str:
        return manual_url(f"reference/{self.ID}")

    def shortHelpString(self) -> str:
        text = (RESOURCES / "help" / f"{self.ID}.txt").read_text(encoding="utf-8")
        return "\n".join(" ".join(paragraph.split()) for paragraph in text.split("\n\n"))

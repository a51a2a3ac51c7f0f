"""What someone who is sent a workbook needs in order to read it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from upswing.data.panel import Panel
    from upswing.data.strata import Panels


@dataclass
class Notes:
    question: str = ""  # such as `trend`. It names the sheet, and settles what a column means
    command: str = ""
    read: "list[Panel | Panels]" = field(default_factory=list)  # what the table was made from
    rounding: int | None = None  # if so, `read` and all below must come from the rounded copy
    summary: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def panels(self) -> "list[Panel]":
        return [panel for read in self.read for panel in (read.values() if isinstance(read, Mapping) else [read])]

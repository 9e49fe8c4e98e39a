"""What a repair knows beside the rows."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Known:
    notes: list[str]
    barred: bool  # Whether the rows are bars, and not single trades.
    volume: str | None = None  # What the option, or else the column's name, says that it holds.

"""How each job of a sweep ended."""

import json
import uuid
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from vwap_exp.errors import VwapError
from vwap_exp.tracking.run_folder import write_json

FINISHED = "finished"

# Sent along with each job, to tell this command's outcomes from any other's in the same folder.
COMMAND_ID = uuid.uuid4().hex


@dataclass
class Outcome:
    number: int
    name: str
    status: str
    columns: dict[str, float] = field(default_factory=dict)
    closing_lines: list[str] = field(default_factory=list)
    message: str = ""


@dataclass(frozen=True)
class Ledger:
    """Jobs may run on other machines, and Hydra hands back only the first failure. So each job
    leaves its outcome in the sweep's folder, for the command to collect."""

    folder: Path
    command_id: str

    def write(self, outcome: Outcome) -> None:
        with suppress(OSError):  # On a full disk, the job's own failure is the one to report.
            write_json(self.folder / f".{self.command_id}-{outcome.number}.json", asdict(outcome))

    def collect(self) -> list[Outcome]:
        outcomes = []
        for path in self.folder.glob(f".{self.command_id}-*.json"):
            outcomes.append(Outcome(**json.loads(path.read_bytes())))
            path.unlink()
        return sorted(outcomes, key=lambda outcome: outcome.number)


class JobFailedError(VwapError):
    """A job of a sweep did not finish, and has said why."""

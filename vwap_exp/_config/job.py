"""One job of a command, or one call of the API: where it works, and what it was told."""

from dataclasses import dataclass, field
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from omegaconf import OmegaConf

from vwap_exp._config.launch import Launch, parse_override


@dataclass(frozen=True)
class Job:
    launch: Launch
    folder: Path  # Hydra's output folder. It is removed if the job leaves it empty.
    overrides: list[str]
    choices: dict[str, str]  # The option taken from each group, such as {"env": "env2"}.
    sweep: Path | None  # The sweep's folder.
    number: int
    # Printed last. A sweep prints each distinct line once, below its table.
    closing_lines: list[str] = field(default_factory=list)
    columns: dict[str, float] = field(default_factory=dict)  # For its row in a sweep's table.
    is_command: bool = True  # Or else a call from Python, in a process that is not ours.
    works_in_folder: bool = False  # hydra.job.chdir: where a user's own classes write.

    @classmethod
    def current(cls, launch: Launch) -> "Job":
        hydra = HydraConfig.get()
        sweeping = "num" in hydra.job  # type: ignore[operator]
        return cls(
            launch=launch,
            folder=Path(hydra.runtime.output_dir),
            overrides=[str(text) for text in OmegaConf.to_container(hydra.overrides.task) or []],
            choices={group: name for group, name in hydra.runtime.choices.items() if name},
            sweep=Path(launch.folder, hydra.sweep.dir) if sweeping else None,
            number=hydra.job.num if sweeping else 0,
            works_in_folder=bool(hydra.job.chdir),
        )

    @property
    def typed(self) -> set[str]:
        """The keys and groups that the command line names."""
        return {parse_override(text).key_or_group for text in self.overrides}

    @property
    def swept(self) -> list[str]:
        """The overrides that may differ between the jobs of this sweep."""
        typed = map(parse_override, self.launch.overrides)
        fixed = {each.key_or_group for each in typed if not each.is_sweep_override()}
        return [text for text in self.overrides if parse_override(text).key_or_group not in fixed]

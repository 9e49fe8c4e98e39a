"""`policy=RUN`: a saved policy, and the market that a command meets it in."""

import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vwap_exp._config.defaults import defaults_for
from vwap_exp._config.job import Job
from vwap_exp._config.mistakes import suggestion
from vwap_exp._upgrades import upgraded_settings
from vwap_exp.errors import InputError
from vwap_exp.market.parameters import Market
from vwap_exp.tracking.address import Address
from vwap_exp.tracking.run_folder import RECORD, RunFolder, dotted, resume_override

if TYPE_CHECKING:
    from vwap_exp.evaluation.problem import Problem
    from vwap_exp.policies.bar_policy import BarPolicy
    from vwap_exp.policies.neural import NeuralPolicy

_RUN_ID = re.compile(r"[0-9a-f]{32}")


@dataclass(frozen=True)
class SavedPolicy:
    policy: "NeuralPolicy | BarPolicy"
    settings: dict[str, Any]  # Those of its training. A file saved from Python may have none.

    @classmethod
    def of(cls, policy: Any) -> "SavedPolicy":
        """A policy in memory, with the settings that it remembers."""
        from vwap_exp.policies.base import Policy

        if not isinstance(policy, Policy):
            raise InputError(
                f"policy is a {type(policy).__name__}: give a Policy, such as run.policy, or the"
                " name of a run's folder or of a policy file"
            )
        anything: Any = policy
        return cls(anything, getattr(policy, "_settings", {}))

    def remembering(self) -> Any:
        """The policy, made to carry its settings, so that `evaluate` knows its market."""
        object.__setattr__(self.policy, "_settings", self.settings)
        return self.policy

    def env(self, settings: Mapping[str, Any], job: Job) -> dict[str, Any]:
        """The env that the command chose, or else the policy's own with the command's changes."""
        given = settings.get("env") or {}
        if "env" in job.choices:
            return dict(given)
        if "env" not in self.settings:
            raise InputError(
                f"policy={settings['policy']} does not record its market: add env=CHOICE"
            )
        own = self.settings["env"]
        own = upgraded_settings({"env": own}, defaults_for({}, dotted({"env": own})))["env"]
        # A simulated market may have left out any key that has a default.
        known = own if "path" in own else {*own, *(field.name for field in fields(Market))}
        for key in given:
            if key not in known:
                hint = suggestion(f"env.{key}", (f"env.{name}" for name in known))
                hint = hint or " Choose another kind of market with env=CHOICE."
                raise InputError(f"env.{key} is not a setting of this policy's market.{hint}")
        if "parts" in given:
            given = given | {"parts": _merged(own.get("parts"), given["parts"])}
        return dict(own | given)


def find_policy(settings: Mapping[str, Any]) -> SavedPolicy:
    """Load what `policy` names: a run's folder, a policy file, or a run in `tracking.uri`."""
    name = str(settings["policy"])
    path = Path(name).expanduser()
    if name == "pretrained" and not (path / RECORD).exists():
        return _load(path)
    if name and path.exists():
        return _in_folder(path) if path.is_dir() else _load(path)
    if not _RUN_ID.fullmatch(name):
        raise InputError(
            f"policy={name} does not exist: name pretrained, a run's folder, a policy file,"
            " or an MLflow run id of 32 characters"
        )
    address = Address.parse(settings["tracking"]["uri"], Path.cwd())
    address.check()
    from vwap_exp.tracking.artefacts import download_policy

    with tempfile.TemporaryDirectory() as scratch:
        return _load(download_policy(address, name, Path(scratch)))


def portable(settings: Mapping[str, Any], problem: "Problem") -> dict[str, Any]:
    """The settings to save with a policy: they work from any folder, and do not name our store."""
    from vwap_exp.evaluation.problem import _completed

    kept = {key: value for key, value in settings.items() if key != "tracking"}
    return _completed(problem)._portable(kept)


def _merged(own: Any, given: Any) -> Any:
    if not (isinstance(own, Mapping) and isinstance(given, Mapping)):
        return given
    return {**own, **{key: _merged(own.get(key), value) for key, value in given.items()}}


def _in_folder(path: Path) -> SavedPolicy:
    folder = RunFolder(path)
    if folder.policy.exists():
        return _load(folder.policy)
    if (path / RECORD).exists():
        raise InputError(
            f"policy={path} has not finished training: vwap-train {resume_override(path)}"
        )
    inside = sorted(path.glob(f"*/{folder.policy.name}"))
    if inside and _fold_of(first := _load(inside[0])):
        return _joined([first, *map(_load, inside[1:])], path)
    example = f", such as {inside[0].parent}" if inside else ""
    raise InputError(f"policy={path} holds no {folder.policy.name}: name a run's folder{example}")


def _fold_of(saved: SavedPolicy) -> int:
    return int(saved.settings.get("env", {}).get("fold") or 0)


def _joined(jobs: list[SavedPolicy], sweep: Path) -> SavedPolicy:
    """The jobs of a sweep over `env.fold`, as the one run that would have trained them in turn."""
    jobs = sorted(jobs, key=_fold_of)
    last, count = jobs[-1].settings, jobs[-1].settings["env"]["folds"]
    free = ("env.fold", "learned_until")
    shared = [{k: v for k, v in dotted(job.settings).items() if k not in free} for job in jobs]
    found = list(map(_fold_of, jobs))
    if found != list(range(1, count + 1)) or any(each != shared[0] for each in shared):
        raise InputError(
            f"policy={sweep} must hold one finished run for each of {count} folds, alike in all"
            f" else, and has the folds {found}: finish the sweep, or name one run's folder"
        )
    policies: list[Any] = [job.policy for job in jobs]
    policy = replace(policies[-1], earlier=tuple(policies[:-1])) if count > 1 else policies[0]
    return SavedPolicy(policy, last | {"env": last["env"] | {"fold": None}})


def _load(file: Path) -> SavedPolicy:
    # Imported late, so that a wrong name is refused without waiting for PyTorch.
    from vwap_exp.policies.storage import load_policy

    return SavedPolicy.of(load_policy(file))

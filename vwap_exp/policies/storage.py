"""The policy file: plain containers and tensors, which load without running any code."""

from collections.abc import Mapping
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

import torch

from vwap_exp._upgrades import POLICY
from vwap_exp.archives import read_archive
from vwap_exp.errors import InputError
from vwap_exp.files import atomic_write
from vwap_exp.market.parameters import Mandate
from vwap_exp.networks.base import Network
from vwap_exp.networks.scales import Scales
from vwap_exp.policies.bar_policy import BarPolicy
from vwap_exp.policies.neural import NeuralPolicy

FORMAT = "vwap-exp policy"
VERSION = POLICY.version


def save_policy(
    policy: NeuralPolicy | BarPolicy,
    path: str | PathLike[str],
    settings: Mapping[str, Any] | None = None,
) -> None:
    """Write a policy file. `settings` are plain values that say how the policy was trained."""
    bars = {}
    if isinstance(policy, BarPolicy):
        bars, policy = {"bars": policy.to_dict()}, policy.neural
    contents = {
        "format": FORMAT,
        "version": POLICY.version,
        "network": policy.network.name,
        "network_options": vars(policy.network),
        "scales": asdict(policy.actor.scales),
        "exploratory": policy.exploratory,
        "weights": {name: weight.cpu() for name, weight in policy.actor.state_dict().items()},
        "settings": dict(settings or {}),
        **bars,
    }
    with atomic_write(Path(path).expanduser()) as file:
        torch.save(contents, file)


def load_policy(path: str | PathLike[str]) -> NeuralPolicy | BarPolicy:
    """Read a policy file, or the one in a run's folder."""
    file = _policy_file(path)
    contents = _read(file)
    try:
        policy = _build(contents)
        return BarPolicy.from_dict(policy, contents["bars"]) if "bars" in contents else policy
    except (KeyError, TypeError, AttributeError, ValueError, RuntimeError) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"{file} does not hold a whole policy: {cause}") from error


def load_settings(path: str | PathLike[str]) -> dict[str, Any]:
    """The settings that were saved with a policy."""
    return dict(_read(_policy_file(path)).get("settings", {}))


def _policy_file(path: str | PathLike[str]) -> Path:
    file = Path(path).expanduser()
    return file / "policy.pt" if file.is_dir() else file


def _read(file: Path) -> dict[str, Any]:
    try:
        contents = read_archive(file, FORMAT)
    except OSError as error:
        raise InputError(f"cannot read the policy file {file}: {error.strerror}") from error
    if contents is None:
        raise InputError(f"{file} is damaged, or is not a policy file: use a run's policy.pt")
    if (upgraded := POLICY.upgraded(contents)) is None:
        raise InputError(
            f"{file} has policy format {contents.get('version')}, and this release reads "
            f"up to format {POLICY.version}: upgrade vwap-exp"
        )
    return upgraded


def _build(contents: dict[str, Any]) -> NeuralPolicy:
    if contents["network"] not in Network.families:
        raise ValueError(f"import the module that defines its network, {contents['network']}")
    network = Network.families[contents["network"]](**contents["network_options"])
    scales = Scales(**{**contents["scales"], "mandate": Mandate(**contents["scales"]["mandate"])})
    with torch.random.fork_rng(devices=[]):
        actor = network.actor(scales)
    actor.load_state_dict(contents["weights"])
    if not all(weight.isfinite().all() for weight in actor.parameters()):
        raise ValueError("some of its weights are not finite")
    return NeuralPolicy(network, actor, contents["exploratory"])

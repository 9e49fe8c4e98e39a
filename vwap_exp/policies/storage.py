"""The policy file: plain containers and tensors, which load without running any code."""

import io
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cache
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
from vwap_exp.policies._pooled import PooledPolicy
from vwap_exp.policies.bar_policy import BarPolicy
from vwap_exp.policies.neural import NeuralPolicy

FORMAT = "vwap-exp policy"
VERSION = POLICY.version
_PRETRAINED = Path(__file__).with_name("pretrained.pt")


def save_policy(
    policy: NeuralPolicy | BarPolicy,
    path: str | PathLike[str],
    settings: Mapping[str, Any] | None = None,
) -> None:
    """Write a policy file. `settings` are plain values that say how the policy was trained."""
    settings = getattr(policy, "_settings", {}) if settings is None else settings
    stamp = {"format": FORMAT, "version": POLICY.version, "settings": dict(settings)}
    contents = io.BytesIO()  # Writing a file itself, PyTorch hides a full disk's error.
    torch.save(stamp | _contents(policy), contents)
    with atomic_write(Path(path).expanduser()) as file:
        file.write(contents.getbuffer())


def load_policy(path: str | PathLike[str]) -> NeuralPolicy | BarPolicy:
    """Read a policy file, or the one in a run's folder. "pretrained" is the package's own."""
    file = _policy_file(path)
    contents = _read(file)
    try:
        policy = _policy(contents)
    except (KeyError, TypeError, AttributeError, ValueError, RuntimeError) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"{file} does not hold a whole policy: {cause}") from error
    object.__setattr__(policy, "_settings", contents.get("settings", {}))
    return policy


def load_settings(path: str | PathLike[str]) -> dict[str, Any]:
    """The settings that were saved with a policy."""
    return dict(_read(_policy_file(path)).get("settings", {}))


def _policy_file(path: str | PathLike[str]) -> Path:
    file = Path(path).expanduser()
    own = file.is_file() or (file / "policy.pt").exists()
    if str(path) == "pretrained" and not own:
        return _PRETRAINED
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


def _contents(policy: NeuralPolicy | BarPolicy) -> dict[str, Any]:
    if isinstance(policy, NeuralPolicy):
        return {
            "network": policy.network.name,
            "network_options": vars(policy.network),
            "scales": asdict(policy.actor.scales),
            "exploratory": policy.exploratory,
            "weights": {name: weight.cpu() for name, weight in policy.actor.state_dict().items()},
        }
    contents = _contents(policy.neural) | {"bars": policy.to_dict()}
    if isinstance(policy, PooledPolicy):
        contents["start_from"] = policy.start_from and _contents(policy.start_from)
        contents["earlier"] = [_contents(each) for each in policy.earlier]
    return contents


def _policy(contents: dict[str, Any]) -> NeuralPolicy | BarPolicy:
    if "bars" not in contents:
        return _build(contents)
    if "pooled" in contents["bars"]:
        return _pooled(contents)
    return BarPolicy.from_dict(_build(contents), contents["bars"])


def _pooled(contents: dict[str, Any]) -> PooledPolicy:
    return replace(
        PooledPolicy.from_dict(_build(contents), contents["bars"]),
        start_from=contents["start_from"] and _pooled(contents["start_from"]),
        earlier=tuple(map(_pooled, contents["earlier"])),
    )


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


@cache
def _pretrained() -> PooledPolicy:
    return _pooled(_read(_PRETRAINED))

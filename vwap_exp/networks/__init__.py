"""Actors and critics, and the scales that make them free of units."""

from vwap_exp.networks.general import General
from vwap_exp.networks.mlp import Mlp
from vwap_exp.networks.pooled import Pooled
from vwap_exp.networks.structured import Structured

__all__ = ["General", "Mlp", "Pooled", "Structured"]

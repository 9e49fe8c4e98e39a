# Transient impact, and a drift in the price that the agent sees.
defaults:
  - transient
  - _self_

signal_size: 10.0
signal_decay: 4.0

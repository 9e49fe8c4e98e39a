# Thin, slow volume, a cap on the share of it, no buying back, and a cost of waiting.
defaults:
  - shared/preset@_here_
  - _self_

jump_rate: 12.5
decay: 5.0
volume_exponent: 1.0
inventory_risk: 2.0
participation_cap: 0.1
no_buy_back: true

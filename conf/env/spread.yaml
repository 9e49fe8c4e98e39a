# A price signal that is worth trading on only when it beats the spread and the fee.
defaults:
  - shared/preset@_here_
  - _self_

temporary_impact: 0.1
signal_size: 6.0
signal_decay: 4.0
half_spread: 0.4
fee: 0.1

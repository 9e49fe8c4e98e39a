# Most of a trade's impact fades, so the best speed depends on earlier trades.
defaults:
  - shared/preset@_here_
  - _self_

temporary_impact: 0.05
transient_impact: 12.0
resilience: 5.0

# The concession on a fill grows as the square root of the agent's share of volume.
defaults:
  - shared/preset@_here_
  - _self_

temporary_impact: 2.0
impact_concavity: 0.5
volume_exponent: 0.5

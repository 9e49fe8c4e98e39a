# Jia and Zhou's q-learning in continuous time. The other keys are in shared/.
defaults:
  - shared/learner
  - shared/exploratory
  - _self_

_target_: vwap_exp.algorithms.q_learning.QLearning
trace: 0.95             # λ of the eligibility traces that serve as test functions

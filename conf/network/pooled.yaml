# @package _global_
# One network for every symbol of env=bars. It brings its own way of training.
# With env.objective=participation, and on the simulator, it is the structured network.
network:
  _target_: vwap_exp.networks.pooled.Pooled
  hidden: [32, 32]       # SiLU units in each layer, beside a linear part
  knots: [1, 3, 9, 17]   # tent functions over time: the critic's, and the structured network's
  initial_std: 0.5       # of the untrained policy, as a share of the natural speed

algo:
  paths: 48
  mirror_prices: false   # recorded prices stand still
  actor_lr: 0.007
  adam_beta1: 0.9
  weight_decay: 0.5
  schedule: linear
  actor_warm_up: 0.02

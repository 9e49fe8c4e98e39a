# @package _global_
# The paper's plain networks. They bring their own rates and batch.
network:
  _target_: vwap_exp.networks.mlp.Mlp
  hidden: [128, 64, 32]  # ReLU units in each layer
  initial_std: 0.5       # of the untrained policy, as a share of the natural speed
  speed_bound: null      # for SAC: squash speeds to within this many natural speeds, either way

algo:
  actor_lr: 0.001
  critic_lr: 0.003
  paths: 8
  mirror_prices: false   # they read the price, so they must meet its noise

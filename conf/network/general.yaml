# @package _global_
# Networks that assume no cost model and remember their own trades. They bring their own way of
# training, which is the same for every market. by_algo/ has what differs between learners.
network:
  _target_: vwap_exp.networks.general.General
  hidden: [32, 32]       # ReLU units in each layer
  initial_std: 0.15      # of the untrained policy, as a share of the natural speed

algo:
  updates_per_epoch: 20
  paths: 56
  starts: 1
  noise_pairs: 1
  start_spread: 0.25
  optimiser: soap
  actor_lr: 0.012
  critic_lr: 0.015
  adam_beta1: 0.8
  adam_beta2: 0.95
  schedule: linear
  actor_warm_up: 0.2
  final_std: 0.03
  fit_levels: false

# @package _global_
# For ML-AC with the structured network: fewer and larger updates, in about half the time.
algo:
  updates_per_epoch: 10
  paths: 64
  noise_pairs: 1
  start_spread: 2.0
  actor_lr: 0.06
  critic_lr: 0.007
  adam_beta2: 0.9

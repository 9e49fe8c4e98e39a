# @package _global_
# The paper's protocol. docs/model.md says how its gaps and misprints are settled.
# The keys that only some algorithms or markets have are in by_algo/ and by_env/.
defaults:
  - override /network: mlp

trainer:
  max_epochs: 1000

evaluation:
  epoch_tests: 5
  epoch_regret_paths: 32
  final_tests: 100
  sample_actions: true

network:
  initial_std: 1.0

algo:
  updates_per_epoch: 1
  paths: 1
  starts: 1
  noise_pairs: 0
  mirror_prices: false
  start_spread: 0.0
  actor_lr: 0.001
  std_lr: 0.001
  critic_lr: 0.001
  adam_beta1: 0.9
  adam_beta2: 0.999
  schedule: step
  normalise: false

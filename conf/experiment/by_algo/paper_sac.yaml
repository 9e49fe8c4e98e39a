# @package _global_
# The paper gives no settings for SAC. These are Haarnoja et al.'s, with 20 steps an episode.
network:
  speed_bound: 4.0  # natural speeds, through a tanh

algo:
  actor_lr: 0.0003
  std_lr: 0.0003
  critic_lr: 0.0003
  gradient_steps: 20
  buffer_size: 100000  # every transition of the run
  batch_steps: 256
  batch_paths: 1
  target_rate: 0.005

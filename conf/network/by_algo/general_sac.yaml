# @package _global_
# Its critic feeds on itself a step at a time: it needs short steps, fresh episodes and wide noise.
network:
  initial_std: 0.5

algo:
  paths: 16
  buffer_size: 20000
  batch_steps: 50
  actor_lr: 0.002
  critic_lr: 0.004
  final_std: 0.1

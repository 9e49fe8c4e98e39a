# @package _global_
# A critic that feeds on itself a step at a time needs shorter steps.
algo:
  paths: 8
  actor_lr: 0.004
  critic_lr: 0.004

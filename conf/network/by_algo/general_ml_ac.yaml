# @package _global_
algo:
  advantage_trace: 0.85
  updates_per_epoch: 30  # env2, whose volume has a long tail, needs the most

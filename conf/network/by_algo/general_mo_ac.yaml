# @package _global_
algo:
  advantage_trace: 0.85

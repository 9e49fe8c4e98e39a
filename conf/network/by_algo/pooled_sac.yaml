# @package _global_
algo:
  noise_pairs: 1
  paths: 24
  buffer_size: 50000      # Each transition holds all the signals.
  batch_paths: 16
  batch_steps: 64

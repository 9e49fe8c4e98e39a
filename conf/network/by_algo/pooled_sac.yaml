# @package _global_
algo:
  noise_pairs: 1
  paths: 24
  buffer_size: 50000      # Each transition holds all the signals.
  batch_paths: 16
  batch_steps: 64
  critic_lr: 0.007        # The critics hold a forecast too, and a quick one learns days by heart.

# @package _global_
# With no critic, there is nothing to compare within a pair.
algo:
  noise_pairs: 0
  fit_levels: true

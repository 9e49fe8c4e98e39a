# @package _global_
algo:
  noise_pairs: 1
  advantage_trace: 0.3   # without impact, a bar's gap is the doing of its own order alone

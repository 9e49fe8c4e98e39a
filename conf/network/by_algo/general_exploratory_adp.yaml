# @package _global_
algo:
  paths: 32
  final_std: null  # It learns its spread, which is all that sets it apart from ADP.

# @package _global_
# Its cost model makes a path dearer.
algo:
  paths: 32

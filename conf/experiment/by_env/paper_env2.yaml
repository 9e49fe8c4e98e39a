# @package _global_
# The returns that the paper implies for TWAP fit jumps of one size.
env:
  jump_size: constant

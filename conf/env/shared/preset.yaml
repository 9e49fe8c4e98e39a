# What the markets with no closed form share. ../env2.yaml gives the meaning and unit of every key.
defaults:
  - /env/env2@_here_
  - _self_
  - override /network@_global_.network: general

tracking_penalty: 0.1
participation: 0.05

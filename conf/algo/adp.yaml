# Adaptive dynamic programming, with a deterministic policy. The other keys are in shared/.
defaults:
  - shared/learner
  - _self_

_target_: vwap_exp.algorithms.adp.Adp
look_ahead: true        # take the critic's slopes after the step; false is before it, as printed
temperature: null       # unused, as it earns nothing for entropy; a sweep over learners may set it

# The critic's slope in inventory shows between two starts, so action noise needs no replays.
paths: 32
starts: 2
noise_pairs: 0

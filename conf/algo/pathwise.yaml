# The gradient of the return through the step rule. It is a reference: no real market gives that.
# The other keys are in shared/.
defaults:
  - shared/learner
  - _self_

_target_: vwap_exp.algorithms.pathwise.Pathwise
temperature: null       # unused, as it earns nothing for entropy; a sweep over learners may set it

paths: 64
noise_pairs: 0

# What you do not name stays as it was in training: the env, the evaluation and the seed.
defaults:
  - hydra/shared
  - tracking: default
  - evaluation: default
  - network: null  # Unused, but a market may name one.
  - env: null
  - _self_

policy: ???       # A run's folder, a policy file, or the id of a run in tracking.uri.
out: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}  # The folder to write. A sweep fills out/0, out/1, …
overwrite: false  # Whether to replace an earlier evaluation in that folder.
seed: null        # Of the test paths. Give one to put different runs' policies on the same paths.

hydra:
  run:
    dir: ${out}
  sweep:
    dir: ${out}
  help:
    app_name: vwap-evaluate
    header: |-
      Score a saved policy. It meets the market and the tests of its own run, except for what
      you name: env.KEY=VALUE changes that market, and env=CHOICE takes another.
    footer: |-
      vwap-evaluate policy=runs/sac out=scores/own
      vwap-evaluate policy=runs/sac/policy.pt env=env1 out=scores/env1
      vwap-evaluate policy=MLFLOW_RUN_ID evaluation.final_tests=20000 seed=1 out=scores/more
      vwap-evaluate -m policy=runs/sac env.temporary_impact=0.25,0.5,1.0 out=scores/impact

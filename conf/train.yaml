# A later entry may change an earlier one's keys, and the command line changes any.
defaults:
  - _self_
  - hydra/shared
  - trainer: default
  - tracking: default
  - evaluation: default
  - algo: ml_ac
  - network: structured
  - env: env2  # After the network, so that a market can name the one that suits it.
  - optional network/by_algo: ${network}_${algo}
  - experiment: null
  - optional experiment/by_algo: ${experiment}_${algo}
  - optional experiment/by_env: ${experiment}_${env}

seed: 0                 # Any whole number from 0. The same seed gives the same policy.
target_regret: null     # Stop once regret is at or below this, in money.
threads: 1              # CPU threads for each run. The networks are small: sweep in parallel instead.
checkpoint_seconds: 15  # Time between checkpoints. The curves reach MLflow at the same moments.
resume: null            # The folder of a run or a sweep to continue. Command line only.

hydra:
  help:
    app_name: vwap-train
    header: Train a policy, test it against the baselines, and log the run to MLflow.
    footer: |-
      python train.py algo=sac env=env1 seed=3
      python train.py env.temporary_impact=0.2 trainer.max_epochs=80
      python train.py experiment=paper algo=mo_ac
      python train.py env=bars env.path=prices.csv
      python train.py -m env=env1,env2 algo=adp,ml_ac 'seed=range(3)' hydra/launcher=joblib
      python train.py resume=FOLDER

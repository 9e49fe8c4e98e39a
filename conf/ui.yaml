defaults:
  - hydra/shared
  - tracking: default
  - _self_

port: null     # On 127.0.0.1. By default 5000, or any free port if that is taken.
browser: true  # Whether to open the page in a browser, where there is a desktop.

hydra:
  # The command writes nothing.
  run:
    dir: .
  help:
    app_name: vwap-ui
    header: Open MLflow's UI on an experiment's results.
    footer: |-
      vwap-ui
      vwap-ui tracking.experiment=impacts port=8080
      vwap-ui tracking.uri=sqlite:///runs/mlflow.db browser=false

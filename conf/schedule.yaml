# What you do not name stays as it was in training: the file, the side, the lot and the cap.
defaults:
  - hydra/shared
  - tracking: default
  - network: null  # Unused, but a market may name one.
  - env: null
  - _self_

policy: ???       # Trained with env=bars: a run's folder, a policy file, or a run id in tracking.uri.
day: null         # A trading date, such as 2024-03-15. null is the file's last, finished or not.
out: ???          # The CSV file to write, with the columns time,order.
overwrite: false  # Whether to replace that file, as when you ask again after every bar.

hydra:
  # The command writes only where `out` says.
  run:
    dir: .
  help:
    app_name: vwap-schedule
    header: |-
      Write a day's child orders. For a day in progress, the last row is the order to send next.
      It takes env.path, env.quantity, env.side, env.lot, env.max_participation, env.start,
      env.timezone, and the keys that say how to read the file, such as env.symbol.
    footer: |-
      vwap-schedule policy=runs/spy env.path=prices.csv env.quantity=50000 out=orders.csv
      vwap-schedule policy=runs/spy env.path=prices.csv day=2024-03-15 env.lot=100 out=orders.csv
      vwap-schedule policy=runs/spy env.path=live.csv out=next.csv overwrite=true

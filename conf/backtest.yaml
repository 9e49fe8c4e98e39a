defaults:
  - hydra/shared
  - tracking: default
  - env/shared@env: orders
  - _self_

policy: pretrained  # Or one trained with env=bars: a run's folder, a policy file, or a run id.
orders: ???         # A file of id, symbol, date, side, quantity: see docs/orders.md.
out: ???            # The folder for orders.csv, children.csv, details.csv and index.html.
overwrite: false    # Whether to replace those.

hydra:
  # The command writes only where `out` says.
  run:
    dir: .
  help:
    app_name: vwap-backtest
    header: Work each order through recorded bars under a policy, beside the static curve and TWAP.
    footer: |-
      vwap-backtest env.path=bars.csv orders=orders.csv out=backtest
      vwap-backtest policy=runs/us env.path=bars/ orders=orders.csv env.impact_bp=20 out=costly

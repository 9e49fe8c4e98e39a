defaults:
  - hydra/shared
  - tracking: default
  - env/shared@env: orders
  - _self_

fills: ???          # A file of id, symbol, time, side, quantity, price: see docs/orders.md.
orders: null        # Their orders. With none, each runs from its first fill's bar to its last's.
policy: pretrained  # What replays the same orders, as in vwap-backtest. null leaves it out.
out: ???            # The folder for orders.csv, details.csv and index.html.
overwrite: false    # Whether to replace those.

hydra:
  # The command writes only where `out` says.
  run:
    dir: .
  help:
    app_name: vwap-tca
    header: Measure what your own fills cost, and what a policy would have done with their orders.
    footer: |-
      vwap-tca fills=fills.csv env.path=bars.csv out=tca
      vwap-tca fills=fills.csv orders=orders.csv env.path=bars/ env.half_spread_bp=1.5 out=tca

# With orders, the env keys are those of vwap-backtest. With none, what you do not name stays as it
# was in training: the file, the side, the lot and the cap.
defaults:
  - hydra/shared
  - tracking: default
  - network: null  # Unused, but a market may name one.
  - env: null
  - _self_

policy: pretrained  # Or one trained with env=bars: a run's folder, a policy file, or a run id.
out: ???            # The CSV file to write: time,order; or with orders, id,symbol,time,order.
overwrite: false    # Whether to replace that file, as when you ask again after every bar.

day: null     # With no orders: a date, such as 2024-03-15, or next. null is the file's last.
orders: null  # A file of id, symbol, date, side, quantity: see docs/orders.md.
fills: null   # All their fills so far. With none, earlier children fill as in a backtest.
now: null     # Up to when the bars are complete, such as 2024-03-15T10:30. null is their end.

hydra:
  # The command writes only where `out` says.
  run:
    dir: .
  help:
    app_name: vwap-schedule
    header: |-
      With orders, write what each open order should send in the next bar.
      With none, write a day's child orders; for a day in progress, the last is the one to send.
      It then takes env.path, env.quantity, env.side, env.lot, env.max_participation, env.start,
      env.exchange, env.timezone, and the keys that say how to read the file, such as env.symbol.
    footer: |-
      vwap-schedule env.path=bars.csv orders=orders.csv fills=fills.csv out=next.csv overwrite=true
      vwap-schedule env.path=prices.csv env.quantity=50000 env.exchange=XNYS day=next out=first.csv
      vwap-schedule policy=runs/spy env.path=prices.csv day=2024-03-15 env.lot=100 out=orders.csv

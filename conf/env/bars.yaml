# Recorded days, of one symbol or many. docs/real-markets.md is the walk-through.
defaults:
  - shared/bar_file@_here_
  - shared/costs@_here_
  - _self_
  - override /network@_global_.network: pooled

test_fraction: 0.3       # The latest share of the dates, kept for the backtest.
folds: 1                 # Walk-forward: the test dates in this many blocks, each with its own policy.
fold: null               # Train and test only this block, from 1. A sweep over it makes each a job.
objective: vwap          # The day's volume curve; slippage, in bp; or participation, the paper's.
start_from: auto         # scratch, pretrained, or a pooled policy's file. auto: pretrained if short.
refit: true              # Then train again, on the validation days too, if under 10,000 days train.

side: sell               # Or buy.
quantity: null           # Each day's order, in the file's unit of volume. null: about 1% of a day.
lot: null                # Orders are multiples of this, but for the last. null: 1 if volumes are whole.
max_participation: null  # The most of a bar's volume that can fill, such as 0.1.

# The bars that parent orders are worked on, and the rules that hold for all of them.
defaults:
  - bar_file@_here_
  - costs@_here_
  - _self_

# For an order that does not give its own.
lot: null                # null is 1 where all earlier volumes are whole numbers, else any size.
max_participation: null  # The most of a bar's volume that can fill, such as 0.1.
join_auctions: both      # Those that it takes part in: both, open, close or none.

catch_up: 15             # Minutes in which a backlog halves, unless impact asks for longer. 0: at once.

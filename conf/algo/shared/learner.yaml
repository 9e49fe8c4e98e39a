# @package algo
# What every learner takes. docs/algorithms.md gives the reasons.
updates_per_epoch: 25   # batches of episodes between tests

# A batch is paths × starts × action noises × mirrors episodes.
paths: 16               # market paths in a batch
starts: 1               # starting inventories on each path
noise_pairs: 2          # pairs of opposite action noises on each; 0 is a single draw
mirror_prices: true     # play each again with the opposite price noise, and average the two
start_spread: 1.0       # the starting inventory varies by up to this share of its natural size

optimiser: adam         # or soap: Adam along each layer's principal axes, for perceptrons
actor_lr: 0.01          # the first rate for the actor's weights
std_lr: 0.1             # … for the overall level of the actor's log standard deviation
critic_lr: 0.02         # … for the critic's weights
adam_beta1: 0.9
adam_beta2: 0.99
weight_decay: 0.0       # the actor's weights shrink by this times their rate at each step
schedule: quartic       # rates × (share of budget left)⁴; linear; step (× 0.9 every 10 epochs); constant
actor_warm_up: 0.0      # the share of the budget over which the actor's rate rises from 0
final_std: null         # a number: the spread is not learned, but falls from network.initial_std to this

fit_levels: true        # false: the critic fits only the differences between a path's replays
normalise: true         # take errors and advantages relative to their size at each step

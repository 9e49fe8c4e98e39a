# The paper's Environment 2: heavy impacts and tracking penalty, a light terminal penalty.
# Any consistent units of time, shares and money will do. A speed is shares per unit of time.
horizon: 1.0            # T: time
steps: 100              # N: decisions in an episode
price: 20.0             # S₀: money per share
cash: 0.0               # X₀: money
inventory: 1.25         # Q₀: shares to sell
volume: 25.0            # μ₀: the market's speed at the start

permanent_impact: 0.5   # b: the lasting fall in price for each share sold
temporary_impact: 0.5   # k: the discount on a fill for each unit of speed
volatility: 0.5         # σ: price per √time

terminal_penalty: 10.0  # α: money per (share left)²
tracking_penalty: 10.0  # φ: money per (speed off target)², per unit of time
participation: 0.02     # ρ: the target speed, as a share of the market's

jump_rate: 50.0         # λ: jumps in the market's speed per unit of time
jump_mean: 10.0         # E[η]: a jump's mean size, a speed
decay: 20.0             # κ: the rate at which the market's speed fades, per unit of time
profile: null           # multipliers of volume over equal parts of the horizon, such as [1.5,0.7,1.2]
jump_size: exponential  # or constant: every jump is exactly jump_mean

# What can be added to the paper's market, in any mix. docs/model.md has the step rule.
transient_impact: 0.0    # the fall in price for each share sold, which then fades
resilience: 0.0          # the rate at which it fades, per unit of time
impact_concavity: 0.0    # bends the temporary impact: 0 is linear, 0.5 the square root of speed
reference_speed: 1.0     # the speed at which that bend changes nothing
volume_exponent: 0.0     # the temporary impact is multiplied by (μ₀/μ) to this power, at most 2
half_spread: 0.0         # money per share traded
fee: 0.0                 # money per share traded
signal_size: 0.0         # the standard deviation of a drift that policies see: price per unit of time
signal_decay: 0.0        # the rate at which that drift fades, per unit of time
inventory_risk: 0.0      # money per (share held)², per unit of time
participation_cap: null  # the largest speed, as a share of the market's, such as 0.1
no_buy_back: false       # true: a speed below 0 trades nothing
parts: null              # your own, by name: see docs/extending.md

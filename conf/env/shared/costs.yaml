# What a simulated fill costs, beyond its bar's price. Impact also slows the catching up.
half_spread_bp: 0.0    # Paid on every fill.
fee_bp: 0.0            # Of the traded value; negative for a rebate. Slippage is before fees.
impact_bp: 0.0         # A child that is a share p of its bar's volume pays this × √p.
# In the file's units, with time in days, as vwap-calibrate fits them to your fills.
permanent_impact: 0.0  # b: the lasting move in price for each share traded.
temporary_impact: 0.0  # k: the concession on a fill for each share a day of speed.
tracking_weight: 1.0   # A gap of g% is as bad as this × g² bp of impact.

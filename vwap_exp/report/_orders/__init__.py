"""The page and the figures of a backtest of parent orders, or of a cost analysis."""

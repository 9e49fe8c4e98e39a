"""What the commands do, as functions. `vwap_exp` exports those that users call."""

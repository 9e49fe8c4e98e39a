"""Recorded days as paths to learn on: the bridge from `data` to `market`."""

"""Fitting the simulator to recorded days, and the impacts to a user's fills."""

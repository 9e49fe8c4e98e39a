"""Runs, the groups that they form, and their numbers."""

"""Bayesian lognormal models (Meyers, 2019)."""

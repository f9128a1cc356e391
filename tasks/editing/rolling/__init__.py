"""Carry a study file from its last locked study to a later valuation."""

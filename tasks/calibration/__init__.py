"""Rebuild what the calibrated method has learned, or refit it on a study's own history."""

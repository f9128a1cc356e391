"""Standard errors and distributions of outcomes."""

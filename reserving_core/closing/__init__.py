"""The financial close: a study rolled forward (Markowitz, 2019)."""

"""The hindsight test across the CAS database."""

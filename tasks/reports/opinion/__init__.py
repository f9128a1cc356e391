"""The exhibits of the actuarial report, and the opinion summary."""

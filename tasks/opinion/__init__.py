"""The actuarial report behind an opinion: locked studies, set against the annual statement."""

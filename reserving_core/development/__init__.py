"""Link ratios, selected factors and tails."""

"""The calibrated estimate: a blend of standard methods, and its errors, learned in hindsight."""

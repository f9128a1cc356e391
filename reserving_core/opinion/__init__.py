"""The tests and estimates behind a US Statement of Actuarial Opinion. They indicate, and never opine."""

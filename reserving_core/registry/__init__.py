"""The table of methods, their settings, and the one way to run them."""

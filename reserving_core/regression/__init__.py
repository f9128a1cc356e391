"""Models fitted to the increments of a triangle."""

"""The steps with effects: read, validate, build triangles, fit, store and render."""

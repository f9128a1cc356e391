"""The exhibits of the annual study."""

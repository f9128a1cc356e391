"""The exhibits of a close."""

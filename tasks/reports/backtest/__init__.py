"""The exhibits of the hindsight test."""

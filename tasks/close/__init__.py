"""The quarterly or monthly close."""

"""Each method's own exhibits."""

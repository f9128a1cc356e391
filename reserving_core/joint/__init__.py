"""Methods that project paid and reported losses together."""

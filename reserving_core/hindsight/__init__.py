"""How methods and carried reserves fared against what emerged."""

"""Write a study file, or change one and keep its comments."""

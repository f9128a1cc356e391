"""From the study file, or the command line, to settings."""

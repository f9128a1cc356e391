"""From results to exhibits, with a folder for each report."""

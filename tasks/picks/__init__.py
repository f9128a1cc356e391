"""Read what was edited in a workbook back into the study file."""

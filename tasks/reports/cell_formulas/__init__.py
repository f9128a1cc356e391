"""The formulas and inputs behind the exhibits, for the workbook. Each is checked against the figure that it refs."""

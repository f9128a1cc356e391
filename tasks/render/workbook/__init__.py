"""The workbook: where each cell goes, what it holds, and how it looks."""

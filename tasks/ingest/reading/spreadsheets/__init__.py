"""Workbooks: each format's cells as a `SourceSheet`, and a sheet as a grid of text."""

"""From validated cells to triangles, in DuckDB."""

"""The annual study: each segment's analysis, and the book's totals."""

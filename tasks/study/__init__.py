"""The annual study: its file, and the steps from triangles to selected reserves."""

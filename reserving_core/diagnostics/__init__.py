"""What the triangles say of the methods' assumptions."""

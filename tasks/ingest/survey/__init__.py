"""What `reserve init` proposes for a book: its sources, components, bases and dimensions, from headers and labels."""

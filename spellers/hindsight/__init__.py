"""Keys, signatures and sides of the circle, each chosen with the whole piece in view."""

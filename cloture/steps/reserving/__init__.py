"""From a line's triangles and the actuary's choices to its reserves, then to the company's."""

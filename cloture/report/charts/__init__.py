"""Charts as inline SVG. They carry classes, and the stylesheet gives the colours."""

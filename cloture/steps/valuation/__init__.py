"""From the selected reserves to provisions, best estimate, margins and adequacy."""

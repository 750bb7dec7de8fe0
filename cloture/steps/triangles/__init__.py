"""From the extracts to triangles, as at the valuation date."""

"""Drawings: sheets composed from the model, then printed or saved as PDF, SVG or PNG."""

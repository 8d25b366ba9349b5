"""Reading grids of heights, and resampling them to a project's terrain."""

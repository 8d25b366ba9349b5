"""Finding routes over the ground."""

"""The proof where cables keep to the roads, so that each link has few routes."""

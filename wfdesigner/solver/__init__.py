"""One `solve`: a first layout at once, then search and proof side by side in worker processes."""

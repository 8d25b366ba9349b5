"""Finding good layouts: simulated annealing over a pool of candidate links."""

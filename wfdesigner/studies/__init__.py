"""Studies that run many solves: siting, junctions, comparisons and sweeps."""

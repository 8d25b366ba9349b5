"""The hot loops of routing. See `wfdesigner.compiled` for how they run."""

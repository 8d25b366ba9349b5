"""Compile the search's kernels into their cache, so that the first real solve does not wait for that."""

from wfdesigner.io.bundled import load_example
from wfdesigner.model import SolveOptions
from wfdesigner.solver.coordinator import solve

if __name__ == "__main__":
    # One process, and so no proof that could end the solve before the search has compiled.
    solve(load_example("wf-s3"), SolveOptions(time_limit_s=600, gap=0, iterations=1, threads=1))

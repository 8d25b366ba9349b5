"""Compile the search's kernels into their cache, so that the first real solve does not wait for that."""

from wfdesigner.solver.search.readiness import compile_search

if __name__ == "__main__":
    compile_search()

"""The engineering checks of a finished layout, which need no solve, and the report that every study returns."""

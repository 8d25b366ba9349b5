"""The evaluator, the design rules and the checks of a layout."""

"""The one evaluator: what a layout costs, what it needs, and which rules it breaks."""

"""The one model of the ground: where a route may run, what it measures, and what it costs."""

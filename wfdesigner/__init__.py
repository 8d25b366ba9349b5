"""Least-cost collector cable layouts for wind farms."""

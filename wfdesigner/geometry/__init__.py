"""Projection, points and segments, and crossings. Lengths are metres in a local plane."""

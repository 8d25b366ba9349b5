"""Projection, routes around obstacles, and crossings. Lengths are metres in a local plane."""

"""Edits as functions from a project to a project. Each keeps ids, cables, rules and routes consistent."""

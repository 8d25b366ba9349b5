"""Edits as functions from a project to a project. Each keeps ids, cables and routes consistent."""

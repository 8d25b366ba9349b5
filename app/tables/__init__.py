"""Editable tables, and the description of every field that they and the forms share."""

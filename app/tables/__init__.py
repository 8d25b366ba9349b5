"""Editable tables, and the description of every attribute that they and the forms share."""

"""Builders and independent checks that several test folders share."""

"""Proving how good a layout is: the load-indexed integer model on CBC, priced over every link."""

"""The import dialog and the CRS picker."""

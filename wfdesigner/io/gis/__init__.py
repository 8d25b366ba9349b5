"""GIS and CAD files: each format is read to, and written from, a list of features."""

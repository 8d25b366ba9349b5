"""The plant files of windIO, IEA Wind's exchange format."""

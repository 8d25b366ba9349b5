"""The figures of the layout, as tables and charts."""

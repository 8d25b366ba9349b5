"""The panels docked around the map, and their dialogs."""

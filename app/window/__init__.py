"""The main window: its menus, and its care of files."""

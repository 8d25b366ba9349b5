"""The Studies menu and its windows."""

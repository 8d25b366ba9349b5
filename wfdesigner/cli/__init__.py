"""The `wfdesigner` command, one module a subcommand."""

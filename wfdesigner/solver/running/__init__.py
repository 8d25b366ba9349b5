"""Running a solve: worker processes, their messages, the time limit and the result."""

"""Set up a private environment from the pinned versions, and run wfdesigner in it. Only Python is needed.

python packaging/run.py [ARGS]           run wfdesigner; without arguments, open the window
python packaging/run.py --test [ARGS]    run the tests; ARGS go to pytest
python packaging/run.py --check          run ruff, mypy and the import rules
"""

import os
import signal
import subprocess
import sys

# Before anything that an older Python could not read.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit("wfdesigner needs Python 3.11 or later, and this is " + sys.version.split()[0] + ".")

from pathlib import Path

from environment import ROOT, Environment, clean_variables
from system_packages import SetupError, provide_qt_libraries

CHECKS = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
# With these, pytest needs the terminal to itself, or has been told how many processes to use.
SERIAL_OPTIONS = ("-n", "--numprocesses", "-s", "--capture", "--pdb", "--trace", "--co", "--stepwise", "--sw")


def run_product(arguments: list[str]) -> int:
    if not arguments or Path(arguments[0]).is_file():
        provide_qt_libraries(window=True)
    elif any(argument.lower().endswith(("--pdf", ".pdf", ".svg", ".png")) for argument in arguments):
        provide_qt_libraries(window=False)
    environment = Environment()
    if environment.set_up():
        environment.compile_kernels()
    return hand_over([str(environment.program("wfdesigner")), *arguments])


def run_tests(arguments: list[str]) -> int:
    provide_qt_libraries(window=False)
    environment = Environment()
    environment.set_up("test")
    # Otherwise each process would compile them, inside the time limit of some test's solve.
    environment.compile_kernels()
    os.chdir(ROOT)
    return hand_over([str(environment.program("pytest")), *parallel_options(arguments), *arguments])


def parallel_options(arguments: list[str]) -> list[str]:
    """Two processes. The tests of one file share costly fixtures, so they stay together."""
    if (os.cpu_count() or 1) < 2 or any(argument.startswith(SERIAL_OPTIONS) for argument in arguments):
        return []
    return ["-n", "2", "--dist", "loadfile"]


def run_checks() -> int:
    environment = Environment()
    environment.set_up("check")
    codes = [
        subprocess.call([environment.program(program), *options], cwd=ROOT, env=clean_variables())
        for program, *options in CHECKS
    ]
    return int(any(codes))


def hand_over(command: list[str]) -> int:
    """Run the command in this process's place, so that Ctrl+C and the exit code are its own."""
    if sys.platform != "win32":
        os.execve(command[0], command, clean_variables())
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command, env=clean_variables())


def main(arguments: list[str]) -> int:
    try:
        if arguments[:1] == ["--test"]:
            return run_tests(arguments[1:])
        return run_checks() if arguments == ["--check"] else run_product(arguments)
    except SetupError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. Run the same command to start again.", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""Run as a script: `hepulim ARGUMENTS` in copies of a folder, signalled at each step in turn.

    python signalled_runs.py SIGNAL REPEATS FOLDER ARGUMENTS...

Copy N is `FOLDER-N`. Its run gets the signal before its Nth change to the file system, and
before the next REPEATS. Prints each run's exit status and standard error, as JSON.
"""

import itertools
import json
import os
import shutil
import signal
import sys
from pathlib import Path

from hepulim._cli.main import cli


def signal_at(steps, number):
    count = itertools.count()

    def hook(event, arguments):
        writes = event == "open" and arguments[2] & os.O_CREAT
        changes = writes or event in ("os.rename", "os.remove", "os.mkdir", "os.rmdir")
        if changes and next(count) in steps:
            signal.raise_signal(number)

    sys.addaudithook(hook)


def run_in(copy, steps, number, arguments):
    log = Path(f"{copy}.log")
    if not (child := os.fork()):
        os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT), 2)
        os.chdir(copy)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal_at(steps, number)
        os._exit(cli(arguments, standalone_mode=False) or 0)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), log.read_text()


if __name__ == "__main__":
    name, repeats, folder, *arguments = sys.argv[1:]
    # Once undisturbed, which also spares the forks their imports.
    os.chdir(shutil.copytree(folder, f"{folder}-whole"))
    cli(arguments, standalone_mode=False)
    os.chdir("..")
    outcomes = []
    while not outcomes or outcomes[-1][0] not in (0, 1, 2):
        step = len(outcomes)
        copy = shutil.copytree(folder, f"{folder}-{step}")
        steps = range(step, step + 1 + int(repeats))
        outcomes.append(run_in(copy, steps, signal.Signals[name], arguments))
    print(json.dumps(outcomes))

"""Script: print the seconds of a process's first call, then of seven warm ones, as JSON.

Usage: _fresh_process.py IMAGE.npy OPTIONS_AS_JSON CLOCK. It imports only what a user's script would.
"""

import json
import sys
import time

import numpy as np

import tilephase

WARM_CALLS = 7


def main(path: str, options_as_json: str, clock_name: str) -> None:
    clock = getattr(time, clock_name)
    psi, options = np.load(path), json.loads(options_as_json)
    seconds, first_output = [], None
    for _ in range(1 + WARM_CALLS):
        start = clock()
        output = tilephase.unwrap(psi, **options)
        seconds.append(clock() - start)
        if first_output is None:
            first_output = output
        elif not np.array_equal(output, first_output):
            sys.exit("a warm call's output differs from the first call's")
        del output
    print(json.dumps(seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])

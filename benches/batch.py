"""Batches of inspirals beside an earlier release, and the gain from a second thread.

The gain is in wall time, and so needs an idle machine. All other times are CPU times of the whole process.
"""

import argparse
from pathlib import Path

from common import BINARY, ONE_THREAD, TWO_THREADS
from populations import FROM_END, FROM_ORBIT, FROM_TIME, run

# Each time is the best of this many. The two builds take turns, so that both meet the same load.
ROUNDS = 3
# The label, the starts, the rows and the samples of each row.
CASES = [
    ("end points from `p0` and `e0`", FROM_ORBIT, 100_000, 0),
    ("from `time_to_plunge` and `e0`", FROM_TIME, 50_000, 0),
    ("from `time_to_plunge` and `e_final`", FROM_END, 50_000, 0),
    ("from `p0` and `e0`, with 100 samples", FROM_ORBIT, 20_000, 100),
]
THREADED_ROWS = 500_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="the command of the earlier release")
    parser.add_argument("--binary", type=Path, default=BINARY, help="the build of the command to time")
    arguments = parser.parse_args()

    print("| batch, one thread | inspirals/s | µs each | µs in the release | ratio |")
    print("| --- | --- | --- | --- | --- |")
    for label, starts, rows, samples in CASES:
        options = (*ONE_THREAD, *(["--samples", samples] if samples else []))
        rounds = [
            [
                run(binary, starts, rows, *options)["cpu"] / rows
                for binary in (arguments.binary, arguments.release)
            ]
            for _ in range(ROUNDS)
        ]
        ours, theirs = map(min, zip(*rounds, strict=True))
        print(f"| {label} | {1 / ours:,.0f} | {1e6 * ours:.1f} | {1e6 * theirs:.1f} | {ours / theirs:.2f} |")

    rounds = [
        [
            run(arguments.binary, FROM_ORBIT, THREADED_ROWS, *threads)["wall"]
            for threads in (ONE_THREAD, TWO_THREADS)
        ]
        for _ in range(ROUNDS)
    ]
    one, two = map(min, zip(*rounds, strict=True))
    print(f"\nTwo threads make {THREADED_ROWS / two:,.0f} inspirals a second: a gain of {one / two:.2f}.")


if __name__ == "__main__":
    main()

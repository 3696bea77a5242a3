"""Four years of strain at dt = 5 s in both domains, in CPU seconds of one thread and in memory.

It needs the package, `pip install .`, and 1 GB of memory.
"""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import kerrspiral as ks

_T = TypeVar("_T")

# The times on a GPU in the paper of FastEMRIWaveforms 2 (arXiv:2506.09470), in the two domains.
FEW_SECONDS = (0.14, 0.15)
SYSTEM = partial(ks.Waveform, 1e6, 10, 0.9, time_to_plunge=4, distance=1, theta=1, phi=0.5, dt=5)


def timed(work: Callable[[], _T]) -> tuple[_T, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def main() -> None:
    warnings.simplefilter("ignore")
    print(f"FastEMRIWaveforms on a GPU, as published: {FEW_SECONDS[0]} s and {FEW_SECONDS[1]} s")
    for e0 in [0.1, 0.4, 0.7]:
        waveform, solving = timed(partial(SYSTEM, e0=e0, backend="cpu", threads=1))
        in_time = timed(waveform.strain)[1]
        in_frequency = timed(waveform.transform)[1]
        print(
            f"e0 = {e0}: {len(waveform.modes)} modes solved in {solving:.2f} s; then {in_time:.2f} s in time "
            f"or {in_frequency:.2f} s in frequency"
        )


if __name__ == "__main__":
    main()

"""Which GPU each worker of a cluster takes."""

import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from urllib.parse import urlsplit

from ._options import Options
from ._types import Backend, Device


class Placement(NamedTuple):
    """The devices to share out, and each worker's place among the workers of its machine."""

    devices: tuple[Device | None, ...]
    turns: dict[str, int]

    @classmethod
    def new(
        cls, addresses: Iterable[str], backend: Backend, device: Device | Sequence[Device] | None
    ) -> "Placement":
        """Numbers the workers at these addresses. A `device` that is not allowed raises `ValueError`."""
        devices = tuple(device) if isinstance(device, Sequence) and not isinstance(device, str) else (device,)
        if not devices:
            raise ValueError("device is an empty list: it must name at least one GPU")
        Options(backend=backend, device=devices[0]).checked()
        workers: Counter[str | None] = Counter()
        turns = {}
        for address in sorted(addresses):
            host = urlsplit(address).hostname
            turns[address] = workers[host]
            workers[host] += 1
        return cls(devices, turns)

    def of(self, address: str) -> tuple[Device | None, int]:
        """The device and the turn of a worker. One that joined later gets a turn from its address."""
        turn = self.turns.get(address, zlib.crc32(address.encode()))
        return self.devices[turn % len(self.devices)], turn

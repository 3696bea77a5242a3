"""Tables of the rates at which an orbit decays."""

from typing import Any

from . import _native
from ._portable import PortableFile
from ._types import PathLike


class Table:
    """A file from `kerrspiral table build`, or with no path the embedded table.

    It is read and verified once, so pass this to repeated calls in place of the path. It can be pickled.
    """

    def __init__(self, path: PathLike | None = None) -> None:
        self._native = _native.Table(path)
        self._file = None if path is None else PortableFile.read(path)

    def __reduce__(self) -> tuple[Any, ...]:
        return (Table, ()) if self._file is None else (_restore, (self._file,))

    def info(self) -> dict[str, Any]:
        """The domain, size and error estimates, as from `kerrspiral table info --json`."""
        return self._native.info()

    def rates(self, a: float, p: float, e: float) -> dict[str, float]:
        """`p_dot` and `e_dot` per q at one orbit, and their spin derivatives at fixed orbit."""
        return self._native.rates(a, p, e)


def _restore(file: PortableFile) -> Table:
    with file.on_disk() as path:
        return Table(path)

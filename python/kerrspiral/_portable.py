"""Files that travel to other processes and machines by their content."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ._types import PathLike


class PortableFile(NamedTuple):
    """A file in memory. It keeps its name, because the suffix may tell its format."""

    name: str
    content: bytes

    @classmethod
    def read(cls, path: PathLike) -> "PortableFile":
        return cls(Path(path).name, Path(path).read_bytes())

    def write(self, folder: Path) -> Path:
        path = folder / self.name
        path.write_bytes(self.content)
        return path

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        """A temporary copy, alone in its folder."""
        with TemporaryDirectory(prefix="kerrspiral-") as folder:
            yield self.write(Path(folder))

"""Where the rows of a run come from: a file, a table in memory, or a population as a dictionary."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from . import _native
from ._catalogue import is_table, pack
from ._population import is_population, to_toml
from ._portable import PortableFile
from ._types import Catalogue, Names, Reals, Renaming
from ._warnings import warn


class Reading(NamedTuple):
    """What is said about the columns, as the extension module takes it."""

    columns: tuple[str, ...]
    ignore: tuple[str, ...]
    keep: tuple[str, ...]
    units: tuple[tuple[str, str], ...] = ()
    comments: tuple[str, ...] = ()


class Source(NamedTuple):
    """A catalogue or a population, and how to read it."""

    name: str
    """A file's path, or what messages call the content."""
    content: bytearray | str | PortableFile | None
    """An NPY array, a population's TOML, a file on its way to another machine, or None for one on disk."""
    reading: Reading
    shape: tuple[int, ...] | None = None
    """The shape of the rows of a table."""

    @classmethod
    def of(
        cls,
        source: Catalogue,
        columns: Renaming | None = None,
        ignore: Names | None = None,
        keep: Names | None = None,
        added: Mapping[str, float | Reals] | None = None,
    ) -> "Source":
        """Takes a source in any form. Columns can be `added` to a table only."""
        if isinstance(columns, Mapping):
            columns = [f"{theirs}={ours}" for theirs, ours in columns.items()]
        reading = Reading(_listed(columns), _listed(ignore), _listed(keep))
        is_path = isinstance(source, str | os.PathLike)
        if not is_path and not is_population(source):
            packed = pack(source, added or {})
            # A list of names is for the table's own columns, and the added ones come after those.
            if reading.columns and "=" not in reading.columns[0]:
                reading = reading._replace(columns=(*reading.columns, *(added or ())))
            reading = reading._replace(units=packed.units, comments=packed.comments)
            return cls(type(source).__name__, packed.content, reading, packed.shape)
        if added:
            raise ValueError(f"{', '.join(added)} cannot be added to a file or a population: state it there")
        return (
            cls(os.fspath(source), None, reading) if is_path else cls("population", to_toml(source), reading)
        )

    def open(self, settings: _native.Settings) -> _native.Input:
        """Checks the source, and warns about how it is read."""
        opened = self.open_quietly(settings)
        warn(*(f"{self.name}: {warning}" for warning in opened.warnings()))
        return opened

    def open_quietly(self, settings: _native.Settings) -> _native.Input:
        with naming_keywords():
            if isinstance(self.content, bytearray):
                return _native.Input.from_npy(settings, self.reading, self.name, self.content)
            if isinstance(self.content, str):
                return _native.Input.from_toml(settings, self.reading, self.name, self.content)
            return _native.Input.from_file(settings, self.reading, self.name)

    def portable(self) -> "Source":
        """The source with all its content, for a machine that does not see this one's files."""
        return self._replace(content=PortableFile.read(self.name)) if self.content is None else self

    @contextmanager
    def within_reach(self) -> Iterator["Source"]:
        """A `portable` source in a form that this machine can open."""
        if isinstance(self.content, PortableFile):
            with self.content.on_disk() as path:
                yield self._replace(name=str(path), content=None)
        else:
            yield self


def is_source(value: object) -> bool:
    """Whether `value` is a whole catalogue or population, and not one column."""
    return not isinstance(value, float | int) and (isinstance(value, str | os.PathLike) or is_table(value))


def _listed(names: Names | None) -> tuple[str, ...]:
    if names is None:
        return ()
    return tuple(names.split(",") if isinstance(names, str) else map(str, names))


@contextmanager
def naming_keywords() -> Iterator[None]:
    """Turns the command's options in a message into Python's keywords."""
    try:
        yield
    except ValueError as error:
        message = re.sub(r"--columns ([\w,]+=?\w*,[\w,]+|NAME=\w+)", r'columns="\1"', str(error))
        message = re.sub(r'--(columns|ignore|keep|force)\b( (?="))?', r"\1=", message)
        raise ValueError(message.replace("force=", "force=True")) from None

"""Type aliases."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Amplitudes: TypeAlias = Literal["table", "direct", "coarse"]
Backend: TypeAlias = Literal["auto", "cpu", "gpu"]
# A GPU's number in `kerrspiral devices`, or a part of its name.
Device: TypeAlias = int | str
Matching: TypeAlias = Literal["frequencies", "azimuthal", "orbit"]
MassRatio: TypeAlias = Literal["small", "symmetric"]
Precision: TypeAlias = Literal["double", "single"]
Sensitivity: TypeAlias = Literal["robson", "scird"]
PathLike: TypeAlias = str | os.PathLike[str]
Reals: TypeAlias = NDArray[np.float64]
Records: TypeAlias = NDArray[np.void]
# A path, a DataFrame, an astropy table, an array or a dictionary. They have no type in common.
Catalogue: TypeAlias = Any
# A list of names, or one string with commas between them.
Names: TypeAlias = str | Iterable[str]
# Our name for each of a catalogue's names, or for each of its columns in order.
Renaming: TypeAlias = Mapping[str, str] | Names
# One number or many, perhaps with a unit, from any library of arrays.
Values: TypeAlias = Any

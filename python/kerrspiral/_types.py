"""Type aliases."""

import os
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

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

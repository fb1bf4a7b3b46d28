"""Fast exact linear algebra and polynomials over finite fields, Z/nZ and the rationals.

>>> F = GF(7)
>>> A = F([[1, 2], [3, 4]])
>>> A @ A.inv()
GF(7)([[1, 0],
       [0, 1]])
"""

from . import exact
from ._array import Array
from ._calls import Progress, get_num_threads, kernel_name, set_num_threads
from ._calls import version as __version__
from ._errors import (
    ArgumentError,
    Error,
    FileError,
    InconsistentError,
    ModulusError,
    OutOfMemoryError,
    ShapeError,
    SingularError,
)
from ._poly import Poly
from ._reuse import Factors, Packed
from ._ring import GF, Ring, Zmod
from ._sparse import Sparse

__all__ = [
    "GF",
    "ArgumentError",
    "Array",
    "Error",
    "Factors",
    "FileError",
    "InconsistentError",
    "ModulusError",
    "OutOfMemoryError",
    "Packed",
    "Poly",
    "Progress",
    "Ring",
    "ShapeError",
    "SingularError",
    "Sparse",
    "Zmod",
    "__version__",
    "exact",
    "get_num_threads",
    "kernel_name",
    "set_num_threads",
]

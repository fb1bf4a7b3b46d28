"""NumPy's functions on our arrays. One that would compute without the modulus is refused."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ._elements import Elements

# They only move cells.
_MOVING: set[object] = {
    *(np.block, np.column_stack, np.concatenate, np.hstack, np.stack, np.vstack, np.tile, np.repeat),
    *(
        np.broadcast_to,
        np.copy,
        np.expand_dims,
        np.moveaxis,
        np.ravel,
        np.reshape,
        np.squeeze,
        np.swapaxes,
        np.transpose,
    ),
    *(
        np.delete,
        np.diag,
        np.diagonal,
        np.flip,
        np.fliplr,
        np.flipud,
        np.roll,
        np.take,
        np.tril,
        np.triu,
        np.zeros_like,
    ),
}
# They only look at cells.
_LOOKING: set[object] = {
    *(np.all, np.any, np.argwhere, np.array_equal, np.count_nonzero, np.flatnonzero, np.nonzero),
    *(np.may_share_memory, np.ndim, np.shape, np.shares_memory, np.size),
}
_METHODS: dict[object, str] = {
    np.linalg.det: "det",
    np.linalg.inv: "inv",
    np.linalg.matrix_power: "power",
    np.linalg.matrix_rank: "rank",
    np.linalg.solve: "solve",
}


def apply(owner: Elements, function: Callable[..., Any], arguments: Sequence[Any], options: Mapping[str, Any]) -> Any:
    """`__array_function__` for an array among the arguments."""

    def cells(x: object) -> Any:
        return [cells(part) for part in x] if isinstance(x, list | tuple) else owner._operand(x)

    first, *rest = arguments
    if function in _METHODS:
        return getattr(owner.ring(first), _METHODS[function])(*rest, **options)
    if function is np.dot and not options and all(np.ndim(x) in (1, 2) for x in arguments):
        return owner.ring(first) @ rest[0]
    if function in _MOVING and not options.keys() & {"out", "dtype"}:
        return owner.ring(function(cells(first), *rest, **options))
    if function in _LOOKING:
        return function(*(np.asarray(x) if isinstance(x, Elements) else x for x in arguments), **options)
    return NotImplemented

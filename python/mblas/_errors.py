"""The exceptions, and which of them a status of the C library becomes."""

from numpy.linalg import LinAlgError


class Error(Exception):
    """The base of the errors of MBLAS."""


class ArgumentError(Error, ValueError):
    """A value is not valid, such as a float that is not whole."""


class ShapeError(Error, ValueError):
    """The shapes do not fit the operation or each other."""


class ModulusError(Error, ValueError):
    """The modulus is not valid, does not serve the operation, or differs between the operands."""


class SingularError(Error, LinAlgError, ZeroDivisionError):
    """There is no inverse, or a divisor is zero."""


class InconsistentError(Error, LinAlgError):
    """The system has no solution."""


class FileError(Error, OSError):
    """A file cannot be read, parsed or written."""


class OutOfMemoryError(Error, MemoryError):
    """The workspace does not fit in memory."""


_BY_STATUS: dict[int, type[Error]] = {
    2: ModulusError,
    3: ShapeError,
    4: ShapeError,
    5: ArgumentError,
    6: ModulusError,
    7: SingularError,
    8: InconsistentError,
    9: OutOfMemoryError,
    11: FileError,
}


def error_for(status: int, message: str) -> Error:
    """The message is "function: argument: cause", in the names of the C interface. Only the cause is kept."""
    return _BY_STATUS.get(status, Error)(message.split(": ", 2)[-1])

"""The `mblas` command: one question about the matrix in a file."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ._calls import Progress, version
from ._errors import Error
from ._ring import Ring, Zmod
from ._sparse import Sparse

_QUESTIONS = {
    "rank": "print the rank",
    "rref": "write the reduced row echelon form, without its zero rows",
    "nullspace": "write a basis of the solutions of A x = 0, one in each row",
    "solve": "write an X with A X = B",
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mblas", description="Linear algebra mod a prime on SMS and Matrix Market files, plain or gzip."
    )
    parser.add_argument("--version", action="version", version=f"mblas {version}")
    questions = parser.add_subparsers(dest="question", required=True)
    for name, text in _QUESTIONS.items():
        question = questions.add_parser(name, help=text, description=text)
        question.add_argument("file", metavar="FILE", help="the matrix A, or - for standard input")
        if name == "solve":
            question.add_argument("sides", metavar="B", help="the file with the right sides, one in each column")
        question.add_argument("-p", "--prime", type=int, required=True, help="a prime below 2^64")
        if name != "rank":
            where = "where to write: SMS if it ends in .sms, else Matrix Market (default: standard output)"
            question.add_argument("-o", "--output", default="-", help=where)
    return parser


@contextmanager
def _bar(stage: str) -> Iterator[Progress]:
    """Draws on a terminal, and clears its line afterwards."""

    def draw(done: float) -> None:
        print(f"\r{stage} [{'#' * int(30 * done):<30}] {done:4.0%}", end="", file=sys.stderr, flush=True)

    if not sys.stderr.isatty():
        yield None
        return
    try:
        yield draw
    finally:
        print("\r\033[K", end="", file=sys.stderr, flush=True)


def _read(field: Ring, path: str) -> Sparse:
    with _bar("read") as progress:
        return field.read("/dev/stdin" if path == "-" else path, progress=progress)


def _answer(arguments: argparse.Namespace, field: Ring) -> int | Sparse:
    a = _read(field, arguments.file)
    b = _read(field, arguments.sides) if arguments.question == "solve" else None
    with _bar(arguments.question) as progress:
        if b is not None:
            x = np.asarray(a.solve(b, progress=progress))
            rows, cols = x.nonzero()
            return field.sparse(x.shape, rows, cols, x[rows, cols])
        if arguments.question == "rank":
            return a.rank(progress=progress)
        return a.rref(progress=progress)[0] if arguments.question == "rref" else a.nullspace(progress=progress)


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 1 after an error, 2 for wrong usage, and 130 after Ctrl-C."""
    parser = _parser()
    arguments = parser.parse_args(argv)
    if not (2 <= arguments.prime < 1 << 64 and Zmod(arguments.prime).is_field):
        parser.error(f"{arguments.prime} is not a prime below 2^64")
    try:
        answer = _answer(arguments, Zmod(arguments.prime))
        if isinstance(answer, int):
            print(answer)
        else:
            answer.write("/dev/stdout" if arguments.output == "-" else arguments.output)
    except (Error, MemoryError) as error:
        print(f"mblas: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0

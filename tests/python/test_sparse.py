"""Sparse matrices against dense ones, their files, and the command."""

import gzip
import io
import os
import pickle
import pty
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import mblas
from mblas import GF

COMMAND = str(Path(sys.executable).with_name("mblas"))
SMS = "2 3 M\n1 1 1\n1 2 2\n2 1 2\n2 2 4\n2 3 -1\n0 0 0\n"


def thin(field, rng, m, n):
    return field(scipy.sparse.csc_array(rng.integers(-(2**62), 2**62, (m, n)) * (rng.random((m, n)) < 0.1)))


def test_a_sparse_matrix_agrees_with_its_dense_copy(field, rng):
    s, t = thin(field, rng, 30, 40), thin(field, rng, 30, 40)
    a, b, x = s.dense(), t.dense(), field.random((40, 3), rng)
    for got, want in [(s + t, a + b), (s - t, a - b), (-3 * s, -3 * a), (s @ t.T, a @ b.T)]:
        assert isinstance(got, mblas.Sparse) and got.dense() == want
    assert s @ x == a @ x and s @ x[:, 0] == a @ x[:, 0] and x.T @ s.T == x.T @ a.T and b - s == b - a
    (form, pivots), (want, rank) = s.rref(), (a.rref(), a.rank())
    assert form == want[0][:rank] and pivots == want[1] and s.rank() == rank == a[s.row_basis()].rank()
    assert s.nullspace().rank() == 40 - rank and (s @ s.nullspace().T).nnz == 0
    assert s.nullspace(2).rank() == 2 and (s @ s.nullspace(2).T).nnz == 0 and s @ s.solve(s @ x) == s @ x
    assert t.reduce(form) == b - b[:, pivots] @ form.dense() and t.f4_echelon(form) == t.reduce(form).rref()[0]
    assert pickle.loads(pickle.dumps(s)) == s == field(s.to_scipy()) != t


def test_repeated_entries_add_up_in_the_ring():
    twice = scipy.sparse.coo_matrix((np.array([100, 100], np.int8), ([0, 0], [1, 1])), (1, 2))
    assert GF(251)(twice) == [[0, 200]]
    huge = GF(7).sparse((10**9, 10**9), [5], [10**9 - 1], [-1])
    assert huge.rank() == 1 and "1 entries" in repr(huge)


def test_files(field, rng, tmp_path):
    s = thin(field, rng, 20, 9)
    for name in ("a.sms", "ä.mtx"):
        s.write(path := tmp_path / name)
        (packed := tmp_path / "a.gz").write_bytes(gzip.compress(path.read_bytes()))
        assert field.read(path) == field.read(str(packed)) == s


def test_errors(tmp_path):
    F = GF(7)
    (tmp_path / "bad.sms").write_text(SMS.replace("2 1 2", "2 x 2"))
    for action, error, words in [
        (lambda: F.read(tmp_path / "none"), OSError, "none: .*no such file"),
        (lambda: F.read(tmp_path / "bad.sms"), mblas.FileError, "bad.sms: .*line 4"),
        (lambda: F.read("a\0b"), mblas.ArgumentError, "null"),
        (lambda: F.sparse((2, 2), [2], [0], [1]), mblas.ArgumentError, "index 2"),
        (lambda: F.sparse((2, 2), [-1], [0], [1]), mblas.ArgumentError, "from 0 on"),
        (lambda: F.sparse((2, 2), [0, 1], [0], [1]), mblas.ShapeError, "one length"),
        (lambda: F(scipy.sparse.eye(2) / 2), mblas.ArgumentError, "not an integer"),
        (lambda: F(scipy.sparse.eye(2)) @ GF(5)(scipy.sparse.eye(2)), mblas.ModulusError, "different rings"),
        (lambda: GF(4)(scipy.sparse.eye(2)), mblas.ModulusError, "extension field"),
    ]:
        with pytest.raises(error, match=words):
            action()


def test_the_command(tmp_path):
    def run(*arguments, given=""):
        done = subprocess.run([COMMAND, *arguments], cwd=tmp_path, input=given, capture_output=True, text=True)
        return done.returncode, done.stdout, done.stderr

    def matrix(*arguments):
        status, output, errors = run(*arguments, "-p", "7")
        assert (status, errors) == (0, "")
        return GF(7)(scipy.io.mmread(io.StringIO(output))).dense()

    (tmp_path / "a.sms").write_text(SMS)
    (tmp_path / "b.mtx").write_text("%%MatrixMarket matrix array integer general\n2 1\n1\n5\n")
    a = GF(7)([[1, 2, 0], [2, 4, -1]])
    assert run("rank", "a.sms", "-p", "7") == run("rank", "-", "-p", "7", given=SMS) == (0, "2\n", "")
    assert matrix("rref", "a.sms") == a.rref()[0] and a @ matrix("solve", "a.sms", "b.mtx") == [[1], [5]]
    assert matrix("nullspace", "a.sms").rref()[0] == a.nullspace().rref()[0]
    assert run("rref", "a.sms", "-p", "7", "-o", "r.sms") == (0, "", "") and GF(7).read(tmp_path / "r.sms").nnz == 3
    for arguments, status, words in [
        (["none", "-p", "7"], 1, "no such file"),
        (["a.sms", "-p", "8"], 2, "not a prime"),
    ]:
        code, output, errors = run("rank", *arguments)
        assert (code, output) == (status, "") and words in errors and "Traceback" not in errors

    ours, terminal = pty.openpty()
    subprocess.run([COMMAND, "rank", "a.sms", "-p", "7"], cwd=tmp_path, stderr=terminal, check=True)
    os.close(terminal)
    assert b"rank [####" in os.read(ours, 4096)

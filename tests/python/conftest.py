"""What the tests of the Python package share. They run against the installed package."""

import numpy as np
import pytest

import mblas

PRIMES = [2, 3, 251, 65521, 2**31 - 1, 2**61 - 1, 2**64 - 59]


@pytest.fixture(params=PRIMES)
def field(request):
    return mblas.GF(request.param)


@pytest.fixture
def rng():
    return np.random.default_rng(1)

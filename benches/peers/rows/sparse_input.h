// Generated sparse matrices.
#pragma once

#include <utility>

#include "sides/sparse.h"

// The boundary maps from sets of `size` disjoint edges on `points` points, and from sets of `size` rooks that do not
// attack each other on a square board, to the sets of one fewer.
SparseMatrix matching(uint64_t p, int points, size_t size);
SparseMatrix chessboard(uint64_t p, int side, size_t size);
// The primes down the diagonal, and 1 where |i - j| is a power of two.
SparseMatrix trefethen(uint64_t p, size_t n);
// Random values on three diagonals.
SparseMatrix band(uint64_t p, size_t n);
// Random values on the diagonal and in `weight` - 1 random columns of each row.
SparseMatrix scattered(uint64_t p, size_t n, size_t weight);
// The Macaulay matrix of Katsura's system in n + 1 variables: one row for each column in which any starts, and the rest.
std::pair<SparseMatrix, SparseMatrix> katsura(uint64_t p, int n, size_t degree);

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
// The same for a binomial ideal: n pivots and n other rows of two entries each, in 3n columns.
std::pair<SparseMatrix, SparseMatrix> binomials(uint64_t p, size_t n);

// `count` square blocks on the diagonal with `weight` entries a row, or full. Each row has `below` entries in earlier
// blocks, and there are `border` further full rows and columns.
SparseMatrix blocks(uint64_t p, size_t count, size_t side, size_t weight, size_t below = 0, size_t border = 0);
// An invertible lower triangle with three entries a row.
SparseMatrix triangle(uint64_t p, size_t n);
// The Laplacian of a square grid.
SparseMatrix grid(uint64_t p, size_t side);
// A full square matrix of this rank.
SparseMatrix low_rank(uint64_t p, size_t n, size_t rank);
// The boundary map from triangles to edges in the Rips complex of random points in the unit square.
SparseMatrix rips(uint64_t p, size_t points, double radius);
// The checks of a hypergraph product code on 25 k^2 qubits.
SparseMatrix quantum_code(size_t k);
// Mod 2, columns of 20 entries, which fall in row i with weight 1/(i + 1).
SparseMatrix sieve(size_t primes, size_t relations);

SparseMatrix transposed(const SparseMatrix &a);
// With rows and columns in random order.
SparseMatrix shuffled(const SparseMatrix &a);
SparseMatrix stacked(const SparseMatrix &top, const SparseMatrix &bottom);

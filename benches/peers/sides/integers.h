// Matrices of big integers, and the peers' sides for them.
#pragma once

#include <gmpxx.h>

#include <string>

#include "harness/side.h"

// Row by row.
struct Integers {
    size_t rows, cols;
    std::vector<mpz_class> cells;

    mpz_class &at(size_t i, size_t j) { return cells[i * cols + j]; }
    const mpz_class &at(size_t i, size_t j) const { return cells[i * cols + j]; }
};

// The sides are compared by hashes of up to 100 entries, which `entry(i, j)` gives as fractions.
template <class Entry> Values sample(size_t rows, size_t cols, Entry entry) {
    Values hashes;
    for (size_t t = 0; t < rows * cols; t += rows * cols / 100 + 1) {
        mpq_class fraction = entry(t / cols, t % cols);
        fraction.canonicalize();
        hashes.push_back(std::hash<std::string>()(fraction.get_str(16)));
    }
    return hashes;
}

// A nullspace has one vector in each row. Invariant factors stand end to end, the smallest first.
namespace flint {
Side integer_product(const Integers &a, const Integers &b);
Side integer_solution(const Integers &a, const Integers &b);
Side integer_determinant(const Integers &a);
Side integer_charpoly(const Integers &a);
Side integer_nullspace(const Integers &a);
} // namespace flint

namespace pari {
Side frobenius(const Integers &a, bool with_basis);
Side modular_frobenius(const Matrix &a);
} // namespace pari

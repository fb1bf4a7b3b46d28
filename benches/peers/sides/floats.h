// Matrices of numbers of any precision, and FLINT's sides for them.
#pragma once

#include <mpfr.h>

#include <cstring>

#include "harness/side.h"

// Row by row. Copies share the cells.
struct Floats {
    size_t rows, cols;
    long precision;
    std::shared_ptr<__mpfr_struct> cells;

    Floats(size_t rows, size_t cols, long precision)
        : rows(rows), cols(cols), precision(precision), cells(new __mpfr_struct[rows * cols], [count = rows * cols](mpfr_ptr old) {
              for (size_t t = 0; t < count; t++) mpfr_clear(old + t);
              delete[] old;
          }) {
        for (size_t t = 0; t < rows * cols; t++) mpfr_init2(cells.get() + t, precision);
    }
    mpfr_ptr at(size_t i, size_t j) const { return cells.get() + i * cols + j; }
};

// The sides are compared by the bits of the nearest doubles, which `cell(i, j)` gives.
template <class Cell> Values doubles(size_t rows, size_t cols, Cell cell) {
    return gather(rows, cols, [&](size_t i, size_t j) {
        const double x = cell(i, j);
        uint64_t bits;
        std::memcpy(&bits, &x, sizeof bits);
        return bits;
    });
}

// Those of nfloat cannot serve more than 4224 bits.
namespace flint {
Side nfloat_product(const Floats &a, const Floats &b);
Side nfloat_solution(const Floats &a, const Floats &b);
Side arb_product(const Floats &a, const Floats &b);
Side arb_solution(const Floats &a, const Floats &b);
} // namespace flint

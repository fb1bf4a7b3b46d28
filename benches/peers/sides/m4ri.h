// M4RI's storage: packed bits.
#pragma once

#include <m4ri/m4ri.h>

#include "harness/side.h"

namespace m4ri {

using Mat = std::shared_ptr<mzd_t>;

inline Mat zeros(size_t rows, size_t cols) { return Mat(mzd_init(rows, cols), mzd_free); }

inline Mat store(const Matrix &from) {
    const Mat mat = zeros(from.rows, from.cols);
    for (size_t i = 0; i < from.rows; i++)
        for (size_t j = 0; j < from.cols; j++) mzd_write_bit(mat.get(), i, j, from.at(i, j));
    return mat;
}

inline Values residues(const Mat &mat) {
    return gather(mat->nrows, mat->ncols, [&](size_t i, size_t j) { return mzd_read_bit(mat.get(), i, j); });
}

} // namespace m4ri

// FLINT's storage.
#pragma once

#include <flint/nmod_mat.h>

#include "harness/side.h"

namespace flint {

using Mat = std::shared_ptr<nmod_mat_struct>;

inline Mat zeros(uint64_t p, size_t rows, size_t cols) {
    Mat mat(new nmod_mat_struct, [](nmod_mat_struct *old) {
        nmod_mat_clear(old);
        delete old;
    });
    nmod_mat_init(mat.get(), rows, cols, p);
    nmod_mat_zero(mat.get()); // maps the pages before any timing
    return mat;
}

inline Mat store(const Matrix &from) {
    const Mat mat = zeros(from.p, from.rows, from.cols);
    for (size_t i = 0; i < from.rows; i++)
        for (size_t j = 0; j < from.cols; j++) nmod_mat_entry(mat.get(), i, j) = from.at(i, j);
    return mat;
}

inline Values residues(const Mat &mat) {
    return gather(mat->r, mat->c, [&](size_t i, size_t j) { return nmod_mat_entry(mat.get(), i, j); });
}

} // namespace flint

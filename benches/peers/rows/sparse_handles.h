// Sparse matrices to and from MBLAS.
#pragma once

#include "sides/ours.h"
#include "sides/sparse.h"

using Handle = std::shared_ptr<MBSparse>;

template <class Function, class... Args> Handle made_by(Function function, Args... args) {
    MBSparse *matrix;
    ours::check(function(&matrix, args...));
    return {matrix, MB_sparse_free};
}

inline Handle handle(const SparseMatrix &a) {
    const ours::Mod mod = ours::modulus(a.p);
    return made_by(MB32_sparse_from_csr, mod.get(), a.rows(), a.cols, a.start.data(), a.col.data(), a.value.data());
}

inline SparseMatrix contents(uint64_t p, const Handle &matrix) {
    SparseMatrix a{p, 0};
    size_t rows, count;
    ours::check(MB_sparse_shape(&rows, &a.cols, &count, matrix.get()));
    a.start.resize(rows + 1), a.col.resize(count), a.value.resize(count);
    ours::check(MB32_sparse_get_csr(a.start.data(), a.col.data(), a.value.data(), matrix.get()));
    return a;
}

inline size_t rank_of(const Handle &matrix) {
    size_t rank;
    ours::check(MB_sparse_rank(&rank, matrix.get()));
    return rank;
}

template <class Cells> Values times(const SparseMatrix &a, const Cells &x) {
    Values z(a.rows());
    for (size_t i = 0; i < a.rows(); i++)
        for (size_t k = a.start[i]; k < a.start[i + 1]; k++) z[i] = (z[i] + uint64_t{a.value[k]} * x[a.col[k]]) % a.p;
    return z;
}

// The whole matrix as one list, to compare.
inline Values digest(uint64_t p, const Handle &matrix) {
    const SparseMatrix a = contents(p, matrix);
    Values all(a.start.begin(), a.start.end());
    all.insert(all.end(), a.col.begin(), a.col.end());
    all.insert(all.end(), a.value.begin(), a.value.end());
    return all;
}

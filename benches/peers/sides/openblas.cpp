#include <cblas.h>

#include "sides/blas.h"

template <class Real, class Gemm> static Side float_product(Gemm gemm, const Matrix &a, const Matrix &b) {
    const size_t m = a.rows, k = a.cols, n = b.cols;
    const Array<Real> A(a.cells), B(b.cells), C(m * n);
    return {[=] {
        gemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, n, k, 1, A.data(), k, B.data(), n, 0, C.data(), n);
    }};
}

Side openblas::sgemm(const Matrix &a, const Matrix &b) { return float_product<float>(cblas_sgemm, a, b); }
Side openblas::dgemm(const Matrix &a, const Matrix &b) { return float_product<double>(cblas_dgemm, a, b); }

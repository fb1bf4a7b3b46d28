#include "sides/blas.h"
#include "sides/fflas.h"

namespace fflas {
using FFLAS::FflasNoTrans;

Side product(const Matrix &a, const Matrix &b) {
    const size_t m = a.rows, k = a.cols, n = b.cols;
    return with_field(a.p, [&](auto field) {
        const auto A = store(field, a), B = store(field, b);
        const Cells<decltype(field)> C(m * n);
        return side(field, C, [=] {
            FFLAS::fgemm(field, FflasNoTrans, FflasNoTrans, m, n, k, field.one, A.data(), k, B.data(), n, field.zero,
                         C.data(), n);
        });
    });
}

Side matvec(const Matrix &a, const Matrix &x) {
    const size_t m = a.rows, n = a.cols;
    return with_field(a.p, [&](auto field) {
        const auto A = store(field, a), X = store(field, x);
        const Cells<decltype(field)> Z(m);
        return side(field, Z, [=] {
            FFLAS::fgemv(field, FflasNoTrans, m, n, field.one, A.data(), n, X.data(), 1, field.zero, Z.data(), 1);
        });
    });
}

Side axpy(const Matrix &y, uint64_t alpha, const Matrix &x) {
    return with_field(x.p, [&](auto field) {
        const auto X = store(field, x), Y = store(field, y);
        const auto scale = element(field, alpha);
        return side(field, Y, [=] { FFLAS::faxpy(field, X.size(), scale, X.data(), 1, Y.data(), 1); });
    });
}

Side dot(const Matrix &x, const Matrix &y) {
    return with_field(x.p, [&](auto field) {
        const auto X = store(field, x), Y = store(field, y);
        const Cells<decltype(field)> sum(1);
        return side(field, sum, [=] { *sum.data() = FFLAS::fdot(field, X.size(), X.data(), 1, Y.data(), 1); });
    });
}

} // namespace fflas

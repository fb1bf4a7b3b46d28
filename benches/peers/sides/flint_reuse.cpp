#include "harness/writing.h"
#include "sides/flint.h"
#include "sides/reuse.h"

namespace flint {

Side stored_solve(const Matrix &a, const Matrix &b) {
    const Mat LU = store(a), B = store(b), Y = store(b), X = store(b);
    const Array<slong> P(a.rows);
    nmod_mat_lu(P.data(), LU.get(), 0);
    const auto run = [=] {
        for (slong i = 0; i < B->r; i++)
            for (slong j = 0; j < B->c; j++) nmod_mat_entry(Y.get(), i, j) = nmod_mat_entry(B.get(), P.data()[i], j);
        nmod_mat_solve_tril(X.get(), LU.get(), Y.get(), 1);
        nmod_mat_solve_triu(X.get(), LU.get(), X.get(), 0);
    };
    return {run, [=] { return residues(X); }};
}

Side upper_solve(const Matrix &a, const Matrix &b, bool unit) {
    const Mat A = store(a), B = store(b);
    return {[=] { nmod_mat_solve_triu(B.get(), A.get(), B.get(), unit); }, [=] { return residues(B); }};
}

Side solve(const Matrix &a, const Matrix &b) {
    const Mat A = store(a), B = store(b), X = store(b);
    return {[=] { nmod_mat_solve(X.get(), A.get(), B.get()); }, [=] { return residues(X); }};
}

Side prime_determinant(const Matrix &a) {
    const Mat A = store(a);
    const Array<ulong> found(1);
    return writing(found, [=] { *found.data() = nmod_mat_det(A.get()); });
}

Side power(const Matrix &a, uint64_t e) {
    const Mat A = store(a), X = store(a);
    return {[=] { nmod_mat_pow(X.get(), A.get(), e); }, [=] { return residues(X); }};
}

static std::vector<Mat> squares(const Matrix &a) {
    std::vector<Mat> list;
    const size_t n = a.cols;
    for (auto at = a.cells.begin(); at != a.cells.end(); at += n * n) list.push_back(store({a.p, n, n, {at, at + n * n}}));
    return list;
}

Side products(const Matrix &a, const Matrix &b) {
    const std::vector<Mat> A = squares(a), B = squares(b), C = squares(a);
    const size_t n = a.cols;
    const auto cell = [=](size_t i, size_t j) { return nmod_mat_entry(C[i / n].get(), i % n, j); };
    const auto run = [=] {
        for (size_t t = 0; t < C.size(); t++) nmod_mat_mul(C[t].get(), A[t].get(), B[t].get());
    };
    return {run, [=] { return gather(C.size() * n, n, cell); }};
}

Side determinants(const Matrix &a) {
    const std::vector<Mat> A = squares(a);
    const Array<ulong> found(A.size());
    return writing(found, [=] {
        for (size_t t = 0; t < A.size(); t++) found.data()[t] = nmod_mat_det(A[t].get());
    });
}

} // namespace flint

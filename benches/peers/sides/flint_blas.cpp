#include <flint/nmod.h>
#include <flint/nmod_vec.h>

#include "harness/writing.h"
#include "sides/blas.h"
#include "sides/flint.h"

namespace flint {

static nmod_t modulus(uint64_t p) {
    nmod_t mod;
    nmod_init(&mod, p);
    return mod;
}

Side product(const Matrix &a, const Matrix &b) {
    const Mat A = store(a), B = store(b), C = zeros(a.p, a.rows, b.cols);
    return {[=] { nmod_mat_mul(C.get(), A.get(), B.get()); }, [=] { return residues(C); }};
}

Side matvec(const Matrix &a, const Matrix &x) {
    const Mat A = store(a);
    const Array<ulong> X(x.cells), Z(a.rows);
    return writing(Z, [=] { nmod_mat_mul_nmod_vec(Z.data(), A.get(), X.data(), X.size()); });
}

Side axpy(const Matrix &y, uint64_t alpha, const Matrix &x) {
    const nmod_t mod = modulus(x.p);
    const Array<ulong> X(x.cells), Y(y.cells);
    return writing(Y, [=] { _nmod_vec_scalar_addmul_nmod(Y.data(), X.data(), X.size(), alpha, mod); });
}

Side dot(const Matrix &x, const Matrix &y) {
    const nmod_t mod = modulus(x.p);
    const Array<ulong> X(x.cells), Y(y.cells), sum(1);
    const dot_params_t params = _nmod_vec_dot_params(X.size(), mod);
    return writing(sum, [=] { *sum.data() = _nmod_vec_dot(X.data(), Y.data(), X.size(), mod, params); });
}

} // namespace flint

#include <NTL/version.h>

#include "sides/blas.h"
#include "sides/ntl.h"

extern "C" const char ntl_version[] = NTL_VERSION;

namespace ntl {

Side product(const Matrix &a, const Matrix &b) {
    if (!use_modulus(a.p)) return {};
    const Mat A = store(a), B = store(b), C = zeros(a.rows, b.cols);
    return side([=] { mul(*C, *A, *B); }, [=] { return residues(*C); });
}

Side matvec(const Matrix &a, const Matrix &x) {
    if (!use_modulus(a.p)) return {};
    const Mat A = store(a);
    const Vec X = store_vector(x), Z = std::make_shared<NTL::vec_zz_p>();
    return side([=] { mul(*Z, *A, *X); }, [=] { return residues(*Z); });
}

Side dot(const Matrix &x, const Matrix &y) {
    if (!use_modulus(x.p)) return {};
    const Vec X = store_vector(x), Y = store_vector(y), sum = std::make_shared<NTL::vec_zz_p>(NTL::INIT_SIZE, 1);
    return side([=] { InnerProduct((*sum)[0], *X, *Y); }, [=] { return residues(*sum); });
}

} // namespace ntl

#include <flint/nmod_poly.h>

#include "harness/writing.h"
#include "sides/dense.h"
#include "sides/flint.h"

namespace flint {

Side rank(const Matrix &a) {
    const Mat A = store(a);
    const Array<slong> found(1);
    return writing(found, [=] { *found.data() = nmod_mat_rank(A.get()); });
}

Side inverse(const Matrix &a) {
    const Mat A = store(a), X = zeros(a.p, a.rows, a.rows);
    return {[=] { nmod_mat_inv(X.get(), A.get()); }, [=] { return residues(X); }};
}

Side charpoly(const Matrix &a) {
    const Mat A = store(a);
    const std::shared_ptr<nmod_poly_struct> f(new nmod_poly_struct, [](nmod_poly_struct *old) {
        nmod_poly_clear(old);
        delete old;
    });
    nmod_poly_init(f.get(), a.p);
    return {[=] { nmod_mat_charpoly(f.get(), A.get()); }, [=] { return Values(f->coeffs, f->coeffs + f->length); }};
}

Side determinant(const Matrix &a) {
    const Mat A = store(a);
    const Array<ulong> found(1);
    return writing(found, [=] { *found.data() = nmod_mat_det_howell(A.get()); });
}

Side howell(const Matrix &a) {
    const Mat A = store(a), H = store(a);
    return {[=] { nmod_mat_howell_form(H.get()); }, [=] { return residues(H); }, [=] { nmod_mat_set(H.get(), A.get()); }};
}

} // namespace flint

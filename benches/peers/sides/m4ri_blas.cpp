#include "sides/blas.h"
#include "sides/m4ri.h"

Side m4ri::product(const Matrix &a, const Matrix &b) {
    constexpr int DEFAULT_CUTOFF = 0;
    const Mat A = store(a), B = store(b), C = zeros(a.rows, b.cols);
    return {[=] { mzd_mul(C.get(), A.get(), B.get(), DEFAULT_CUTOFF); }, [=] { return residues(C); }};
}

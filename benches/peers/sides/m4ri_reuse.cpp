#include <algorithm>

#include "sides/m4ri.h"
#include "sides/reuse.h"

namespace m4ri {

constexpr int AUTOMATIC = 0, REDUCED = 1;

Side rref(const Matrix &a, bool pluq) {
    const Mat original = store(a), A = store(a);
    return {[=] { pluq ? mzd_echelonize_pluq(A.get(), REDUCED) : mzd_echelonize_m4ri(A.get(), REDUCED, AUTOMATIC); },
            [=] { return residues(A); }, [=] { mzd_copy(A.get(), original.get()); }};
}

Side solve(const Matrix &a, const Matrix &b) {
    Matrix padded = b;
    padded.rows = std::max(a.rows, a.cols);
    padded.cells.resize(padded.rows * b.cols);
    const Mat a_before = store(a), b_before = store(padded), A = store(a), B = store(padded);
    constexpr int CHECKED = 1;
    const auto restore = [=] { mzd_copy(A.get(), a_before.get()), mzd_copy(B.get(), b_before.get()); };
    return {[=] { mzd_solve_left(A.get(), B.get(), AUTOMATIC, CHECKED); }, {}, restore};
}

Side nullspace(const Matrix &a) {
    const Mat original = store(a), A = store(a);
    const auto run = [=] {
        if (mzd_t *basis = mzd_kernel_left_pluq(A.get(), AUTOMATIC)) mzd_free(basis);
    };
    return {run, {}, [=] { mzd_copy(A.get(), original.get()); }};
}

} // namespace m4ri

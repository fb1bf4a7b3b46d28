#include "harness/writing.h"
#include "sides/dense.h"
#include "sides/m4ri.h"

namespace m4ri {

constexpr int AUTOMATIC_TABLES = 0;

// Four Russians, which at these sizes beats the default mzd_echelonize.
Side rank(const Matrix &a) {
    constexpr bool REDUCED = false;
    const Mat original = store(a), A = store(a);
    const Array<rci_t> found(1);
    Side made = writing(found, [=] { *found.data() = mzd_echelonize_m4ri(A.get(), REDUCED, AUTOMATIC_TABLES); });
    made.restore = [=] { mzd_copy(A.get(), original.get()); };
    return made;
}

Side inverse(const Matrix &a) {
    const Mat A = store(a), X = zeros(a.rows, a.rows);
    return {[=] { mzd_inv_m4ri(X.get(), A.get(), AUTOMATIC_TABLES); }, [=] { return residues(X); }};
}

} // namespace m4ri

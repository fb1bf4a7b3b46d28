#include <NTL/mat_poly_lzz_p.h>

#include "sides/dense.h"
#include "sides/ntl.h"

namespace ntl {

Side rank(const Matrix &a) {
    use_modulus(a.p);
    const Mat original = store(a), A = store(a);
    const Array<long> found(1);
    Side made = side([=] { *found.data() = gauss(*A); }, [=] { return found.values(); });
    made.restore = [=] { *A = *original; };
    return made;
}

Side inverse(const Matrix &a) {
    use_modulus(a.p);
    const Mat A = store(a), X = zeros(a.rows, a.rows);
    return side([=] { inv(*X, *A); }, [=] { return residues(*X); });
}

Side charpoly(const Matrix &a) {
    use_modulus(a.p);
    const Mat A = store(a);
    const auto f = std::make_shared<NTL::zz_pX>();
    return side([=] { CharPoly(*f, *A); }, [=] { return residues(f->rep); });
}

} // namespace ntl

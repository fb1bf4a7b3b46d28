#include <NTL/mat_GF2.h>
#include <NTL/mat_poly_lzz_p.h>

#include "sides/dense.h"
#include "sides/ntl.h"

namespace ntl {

namespace {

std::shared_ptr<NTL::mat_GF2> store_bits(const Matrix &a) {
    const auto bits = std::make_shared<NTL::mat_GF2>(NTL::INIT_SIZE, a.rows, a.cols);
    for (size_t i = 0; i < a.rows; i++)
        for (size_t j = 0; j < a.cols; j++) bits->put(i, j, long(a.cells[i * a.cols + j]));
    return bits;
}

template <class Stored> Side rank_of(Stored original, Stored A) {
    const Array<long> found(1);
    Side made = side([=] { *found.data() = gauss(*A); }, [=] { return found.values(); });
    made.restore = [=] { *A = *original; };
    return made;
}

Side inverse_of_bits(const Matrix &a) {
    const auto A = store_bits(a), X = store_bits(a);
    const auto cells = [=] {
        Values found;
        for (long i = 0; i < X->NumRows(); i++)
            for (long j = 0; j < X->NumCols(); j++) found.push_back(rep(X->get(i, j)));
        return found;
    };
    return side([=] { inv(*X, *A); }, cells);
}

} // namespace

Side rank(const Matrix &a) {
    if (!use_modulus(a.p)) return {};
    return a.p == 2 ? rank_of(store_bits(a), store_bits(a)) : rank_of(store(a), store(a));
}

Side inverse(const Matrix &a) {
    if (a.p == 2) return inverse_of_bits(a);
    if (!use_modulus(a.p)) return {};
    const Mat A = store(a), X = zeros(a.rows, a.rows);
    return side([=] { inv(*X, *A); }, [=] { return residues(*X); });
}

Side charpoly(const Matrix &a) {
    if (!use_modulus(a.p)) return {};
    const Mat A = store(a);
    const auto f = std::make_shared<NTL::zz_pX>();
    return side([=] { CharPoly(*f, *A); }, [=] { return residues(f->rep); });
}

} // namespace ntl

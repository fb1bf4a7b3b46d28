#include "sides/fflas.h"

#include <fflas-ffpack/ffpack/ffpack.h>
#include <givaro/givpoly1.h>

#include "harness/writing.h"
#include "sides/dense.h"

namespace fflas {

// The side that `make` builds on cells that hold `a` before every call.
template <class Make> static Side in_place(const Matrix &a, Make make) {
    return with_field(a.p, [&](auto field) {
        const auto original = store(field, a), A = store(field, a);
        Side made = make(field, A);
        made.restore = [=] { std::copy_n(original.data(), original.size(), A.data()); };
        return made;
    });
}

Side rank(const Matrix &a) {
    const size_t m = a.rows, n = a.cols;
    return in_place(a, [=](auto field, auto A) {
        const Array<size_t> found(1);
        return writing(found, [=] { *found.data() = FFPACK::Rank(field, m, n, A.data(), n); });
    });
}

// Timed but not compared: in FFLAS-FFPACK 2.5.0, Invert is wrong on some matrices (a quarter of those of size 64
// mod 251).
Side inverse(const Matrix &a) {
    const size_t n = a.rows;
    return in_place(a, [=](auto field, auto A) {
        return Side{[=] {
            int nullity;
            FFPACK::Invert(field, n, A.data(), n, nullity);
        }};
    });
}

Side inverse_by_lu(const Matrix &a) {
    const size_t n = a.rows;
    return in_place(a, [=](auto field, auto A) {
        const Cells<decltype(field)> X(n * n);
        return side(field, X, [=] {
            int nullity;
            FFPACK::Invert2(field, n, A.data(), n, X.data(), n, nullity);
        });
    });
}

Side charpoly(const Matrix &a, bool lu_krylov) {
    const size_t n = a.rows;
    const auto algorithm = lu_krylov ? FFPACK::FfpackLUK : FFPACK::FfpackAuto;
    return in_place(a, [=](auto field, auto A) {
        using Ring = Givaro::Poly1Dom<decltype(field)>;
        const Ring ring(field);
        const auto f = std::make_shared<typename Ring::Element>();
        return Side{[=] { FFPACK::CharPoly(ring, *f, n, A.data(), n, algorithm); },
                    [=] { return residues(field, f->data(), f->size()); }};
    });
}

} // namespace fflas

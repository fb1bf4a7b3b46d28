#include "sides/floats.h"

#include <flint/arb.h>
#include <flint/arb_mat.h>
#include <flint/gr_mat.h>
#include <flint/nfloat.h>

namespace {

using Arb = std::shared_ptr<arb_mat_struct>;

Arb zeros(size_t rows, size_t cols) {
    const Arb made(new arb_mat_struct, [](arb_mat_struct *old) {
        arb_mat_clear(old);
        delete old;
    });
    arb_mat_init(made.get(), rows, cols);
    return made;
}

arf_ptr middle(const Arb &X, size_t i, size_t j) { return arb_midref(arb_mat_entry(X.get(), i, j)); }

Arb store(const Floats &x) {
    const Arb stored = zeros(x.rows, x.cols);
    for (size_t t = 0; t < x.rows * x.cols; t++) arf_set_mpfr(middle(stored, t / x.cols, t % x.cols), x.cells.get() + t);
    return stored;
}

Values nearest(const Arb &X) {
    return doubles(X->r, X->c, [&](size_t i, size_t j) { return arf_get_d(middle(X, i, j), ARF_RND_NEAR); });
}

template <class Routine> Side by_arb(const Floats &a, const Floats &b, Routine routine) {
    const Arb A = store(a), B = store(b), C = zeros(a.rows, b.cols);
    return {[=, precision = a.precision] { routine(C.get(), A.get(), B.get(), precision); }, [=] { return nearest(C); }};
}

template <class Routine> Side by_nfloat(const Floats &a, const Floats &b, Routine routine) {
    const auto ctx = std::make_shared<gr_ctx_struct>();
    if (nfloat_ctx_init(ctx.get(), a.precision, 0) != GR_SUCCESS) return {};
    const auto convert = [=](const Arb &from) {
        const std::shared_ptr<gr_mat_struct> X(new gr_mat_struct, [=](gr_mat_struct *old) {
            gr_mat_clear(old, ctx.get());
            delete old;
        });
        gr_mat_init(X.get(), from->r, from->c, ctx.get());
        for (slong i = 0; i < X->r; i++)
            for (slong j = 0; j < X->c; j++) nfloat_set_arf(gr_mat_entry_ptr(X.get(), i, j, ctx.get()), middle(from, i, j), ctx.get());
        return X;
    };
    const auto A = convert(store(a)), B = convert(store(b)), C = convert(zeros(a.rows, b.cols));
    const auto result = [=] {
        const Arb X = zeros(C->r, C->c);
        for (slong i = 0; i < C->r; i++)
            for (slong j = 0; j < C->c; j++) nfloat_get_arf(middle(X, i, j), gr_mat_entry_ptr(C.get(), i, j, ctx.get()), ctx.get());
        return nearest(X);
    };
    return {[=] { routine(C.get(), A.get(), B.get(), ctx.get()); }, result};
}

} // namespace

namespace flint {

Side nfloat_product(const Floats &a, const Floats &b) { return by_nfloat(a, b, gr_mat_mul); }
Side nfloat_solution(const Floats &a, const Floats &b) { return by_nfloat(a, b, gr_mat_nonsingular_solve_lu); }
Side arb_product(const Floats &a, const Floats &b) { return by_arb(a, b, arb_mat_approx_mul); }
Side arb_solution(const Floats &a, const Floats &b) { return by_arb(a, b, arb_mat_approx_solve); }

} // namespace flint

#include "sides/integers.h"

#include <pari/pari.h>

namespace {

// GMP keeps its own allocator, and the host its signals.
void start() {
    static const bool started = (pari_init_opts(size_t(2) << 30, 0, INIT_DFTm | INIT_noINTGMPm), true);
    (void)started;
}

template <class Cell> GEN square(size_t n, Cell cell) {
    start();
    GEN A = zeromatcopy(n, n);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++) gcoeff(A, i + 1, j + 1) = cell(i, j);
    return A;
}

// The invariant factors in PARI's form F, whose largest block comes first.
std::vector<mpz_class> coefficients(GEN F) {
    std::vector<mpz_class> all;
    for (long last = lg(F) - 1, first = last; last > 0; last = --first) {
        while (first > 1 && !gequal0(gcoeff(F, first, first - 1))) first--;
        for (long i = first; i <= last; i++) all.emplace_back(itostr(lift(gneg(gcoeff(F, i, last)))));
        all.emplace_back(1);
    }
    return all;
}

template <class Result> Side form_of(GEN A, bool with_basis, Result result) {
    const auto all = std::make_shared<std::vector<mpz_class>>();
    const auto run = [=] {
        const pari_sp before = avma;
        GEN F = matfrobenius(A, with_basis ? 2 : 0, 0);
        *all = coefficients(with_basis ? gel(F, 1) : F);
        set_avma(before);
    };
    return {run, [=] { return result(*all); }};
}

} // namespace

namespace pari {

Side frobenius(const Integers &a, bool with_basis) {
    const auto cell = [&](size_t i, size_t j) { return gp_read_str(a.at(i, j).get_str().c_str()); };
    return form_of(square(a.rows, cell), with_basis, [](const std::vector<mpz_class> &all) {
        return sample(1, all.size(), [&](size_t, size_t t) { return all[t]; });
    });
}

Side modular_frobenius(const Matrix &a) {
    const auto cell = [&](size_t i, size_t j) { return mkintmodu(a.at(i, j), a.p); };
    return form_of(square(a.rows, cell), true, [](const std::vector<mpz_class> &all) {
        return gather(1, all.size(), [&](size_t, size_t t) { return all[t].get_ui(); });
    });
}

} // namespace pari

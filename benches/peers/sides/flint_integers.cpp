#include "sides/integers.h"

#include <flint/fmpz.h>
#include <flint/fmpz_mat.h>
#include <flint/fmpz_poly.h>

namespace {

using Fmpz = std::shared_ptr<fmpz_mat_struct>;

Fmpz zeros(size_t rows, size_t cols) {
    const Fmpz made(new fmpz_mat_struct, [](fmpz_mat_struct *old) {
        fmpz_mat_clear(old);
        delete old;
    });
    fmpz_mat_init(made.get(), rows, cols);
    return made;
}

Fmpz store(const Integers &x) {
    const Fmpz stored = zeros(x.rows, x.cols);
    for (size_t t = 0; t < x.cells.size(); t++)
        fmpz_set_mpz(fmpz_mat_entry(stored.get(), t / x.cols, t % x.cols), x.cells[t].get_mpz_t());
    return stored;
}

mpz_class value(const fmpz *x) {
    mpz_class z;
    fmpz_get_mpz(z.get_mpz_t(), x);
    return z;
}

mpz_class at(const Fmpz &X, size_t i, size_t j) { return value(fmpz_mat_entry(X.get(), i, j)); }

Values entries(const Fmpz &X, const mpz_class &denominator = 1) {
    return sample(X->r, X->c, [&](size_t i, size_t j) { return mpq_class(at(X, i, j), denominator); });
}

} // namespace

namespace flint {

Side integer_product(const Integers &a, const Integers &b) {
    const Fmpz A = store(a), B = store(b), C = zeros(a.rows, b.cols);
    return {[=] { fmpz_mat_mul(C.get(), A.get(), B.get()); }, [=] { return entries(C); }};
}

Side integer_solution(const Integers &a, const Integers &b) {
    const Fmpz A = store(a), B = store(b), X = store(b), D = zeros(1, 1);
    // FLINT's own choice of method is slow for many sides.
    const auto solve = b.cols < a.rows ? fmpz_mat_solve : fmpz_mat_solve_multi_mod_den;
    return {[=] { solve(X.get(), D->entries, A.get(), B.get()); }, [=] { return entries(X, at(D, 0, 0)); }};
}

Side integer_determinant(const Integers &a) {
    const Fmpz A = store(a), D = zeros(1, 1);
    return {[=] { fmpz_mat_det(D->entries, A.get()); }, [=] { return entries(D); }};
}

Side integer_charpoly(const Integers &a) {
    const Fmpz A = store(a), F = zeros(1, a.rows + 1);
    return {[=] { _fmpz_mat_charpoly(F->entries, A.get()); }, [=] { return entries(F); }};
}

// FLINT's vectors are columns, and multiples of ours. The free columns are taken to be the last.
Side integer_nullspace(const Integers &a) {
    const Fmpz A = store(a), N = zeros(a.cols, a.cols);
    const Array<size_t> nullity(1);
    const auto result = [=] {
        const size_t n = N->r, count = *nullity.data();
        return sample(count, n, [&](size_t t, size_t j) { return mpq_class(at(N, j, t), at(N, n - count + t, t)); });
    };
    return {[=] { *nullity.data() = fmpz_mat_nullspace(N.get(), A.get()); }, result};
}

} // namespace flint

#include <flint/fmpz.h>
#include <flint/fmpz_mod.h>
#include <flint/fmpz_mod_poly.h>
#include <flint/fmpz_mod_poly_factor.h>
#include <flint/nmod.h>
#include <flint/nmod_poly.h>
#include <flint/nmod_poly_factor.h>

#include "sides/poly.h"

namespace flint {
namespace {

struct Poly {
    nmod_poly_t f;

    explicit Poly(const Matrix &from) {
        nmod_poly_init(f, from.p);
        for (size_t i = 0; i < from.rows; i++) nmod_poly_set_coeff_ui(f, i, from.cells[i]);
    }
    ~Poly() { nmod_poly_clear(f); }
    Values values() const { return Values(f->coeffs, f->coeffs + f->length); }
};

std::shared_ptr<Poly> store(const Matrix &from) { return std::make_shared<Poly>(from); }

struct Factored {
    nmod_poly_factor_t list;

    Factored() { nmod_poly_factor_init(list); }
    ~Factored() { nmod_poly_factor_clear(list); }
};

// Two inputs and room for results modulo one large p.
struct Big {
    size_t limbs;
    fmpz_t p, number;
    fmpz_mod_ctx_t ring;
    fmpz_mod_poly_t f, g, h, rest;
    fmpz_mod_poly_factor_t factors;

    Big(const BigPoly &first, const BigPoly &second) : limbs(first.limbs()) {
        fmpz_init(p);
        fmpz_init(number);
        fmpz_set_ui_array(p, first.p.data(), limbs);
        fmpz_mod_ctx_init(ring, p);
        for (const auto poly : {f, g, h, rest}) fmpz_mod_poly_init(poly, ring);
        fmpz_mod_poly_factor_init(factors, ring);
        for (const auto &[poly, from] : {std::pair(+f, &first), std::pair(+g, &second)})
            for (size_t i = 0; i < from->length(); i++) {
                fmpz_set_ui_array(number, &from->words[i * limbs], limbs);
                fmpz_mod_poly_set_coeff_fmpz(poly, i, number, ring);
            }
    }
    ~Big() {
        for (const auto poly : {f, g, h, rest}) fmpz_mod_poly_clear(poly, ring);
        fmpz_mod_poly_factor_clear(factors, ring);
        fmpz_mod_ctx_clear(ring);
        fmpz_clear(number);
        fmpz_clear(p);
    }
    Values values(const fmpz_mod_poly_t poly) const {
        Values words(poly->length * limbs);
        for (slong i = 0; i < poly->length; i++) fmpz_get_ui_array(&words[i * limbs], limbs, poly->coeffs + i);
        return words;
    }
    Values result() const { return joined(values(h), values(rest)); }
};

Side binary(void (*call)(nmod_poly_t, const nmod_poly_t, const nmod_poly_t), const Matrix &f, const Matrix &g) {
    const auto F = store(f), G = store(g), H = store(f);
    return {[=] { call(H->f, F->f, G->f); }, [=] { return H->values(); }};
}

} // namespace

Side poly_product(const Matrix &f, const Matrix &g) { return binary(nmod_poly_mul, f, g); }
Side poly_gcd(const Matrix &f, const Matrix &g) { return binary(nmod_poly_gcd, f, g); }

Side poly_divide(const Matrix &f, const Matrix &g) {
    const auto F = store(f), G = store(g), Q = store(f), R = store(g);
    return {[=] { nmod_poly_divrem(Q->f, R->f, F->f, G->f); }, [=] { return joined(Q->values(), R->values()); }};
}

Side poly_xgcd(const Matrix &f, const Matrix &g) {
    const auto F = store(f), G = store(g), H = store(f), U = store(f), V = store(f);
    return {[=] { nmod_poly_xgcd(H->f, U->f, V->f, F->f, G->f); },
            [=] { return joined(joined(H->values(), U->values()), V->values()); }};
}

Side poly_resultant(const Matrix &f, const Matrix &g) {
    const auto F = store(f), G = store(g);
    const Array<uint64_t> result(1);
    return {[=] { *result.data() = nmod_poly_resultant(F->f, G->f); }, [=] { return result.values(); }};
}

Side poly_power(const Matrix &f, const Matrix &g) {
    const auto F = store(f), G = store(g), H = store(f), inverse = store(g);
    return {[=] {
                nmod_poly_reverse(inverse->f, G->f, G->f->length);
                nmod_poly_inv_series(inverse->f, inverse->f, G->f->length);
                nmod_poly_powmod_ui_binexp_preinv(H->f, F->f, EXPONENT, G->f, inverse->f);
            },
            [=] { return H->values(); }};
}

Side poly_values(const Matrix &f, const Matrix &x) {
    const auto F = store(f);
    const Array<uint64_t> z(x.rows);
    return {[=] { nmod_poly_evaluate_nmod_vec(z.data(), F->f, x.cells.data(), x.rows); }, [=] { return z.values(); }};
}

Side poly_interpolate(const Matrix &x, const Matrix &y) {
    const auto F = store(y);
    return {[=] { nmod_poly_interpolate_nmod_vec(F->f, x.cells.data(), y.cells.data(), x.rows); },
            [=] { return F->values(); }};
}

Side poly_roots(const Matrix &f, const Matrix &) {
    const auto F = store(f);
    const auto found = std::make_shared<Factored>();
    return {[=] { nmod_poly_roots(found->list, F->f, 0); },
            [=] {
                const auto root = [&](size_t i, size_t) { return nmod_neg(found->list->p[i].coeffs[0], F->f->mod); };
                return ascending(gather(found->list->num, 1, root));
            }};
}

Side poly_factor(const Matrix &f, bool berlekamp) {
    const auto F = store(f);
    const auto found = std::make_shared<Factored>();
    return {[=] {
                found->list->num = 0;
                (berlekamp ? nmod_poly_factor_with_berlekamp : nmod_poly_factor)(found->list, F->f);
            },
            [=] {
                Factors factors;
                for (slong i = 0; i < found->list->num; i++) {
                    const nmod_poly_struct &factor = found->list->p[i];
                    factors.add(factor.length, [&](size_t j) { return factor.coeffs[j]; }, found->list->exp[i]);
                }
                return factors.values();
            }};
}

Side big_product(const BigPoly &f, const BigPoly &g) {
    const auto big = std::make_shared<Big>(f, g);
    return {[=] { fmpz_mod_poly_mul(big->h, big->f, big->g, big->ring); }, [=] { return big->result(); }};
}

Side big_frobenius(const BigPoly &f) {
    const auto big = std::make_shared<Big>(f, f);
    return {[=] {
                fmpz_mod_poly_reverse(big->g, big->f, big->f->length, big->ring);
                fmpz_mod_poly_inv_series(big->g, big->g, big->f->length, big->ring);
                fmpz_mod_poly_powmod_x_fmpz_preinv(big->h, big->p, big->f, big->g, big->ring);
            },
            [=] { return big->result(); }};
}

Side big_divide(const BigPoly &f, const BigPoly &g) {
    const auto big = std::make_shared<Big>(f, g);
    return {[=] { fmpz_mod_poly_divrem(big->h, big->rest, big->f, big->g, big->ring); }, [=] { return big->result(); }};
}

Side big_gcd(const BigPoly &f, const BigPoly &g) {
    const auto big = std::make_shared<Big>(f, g);
    return {[=] { fmpz_mod_poly_gcd(big->h, big->f, big->g, big->ring); }, [=] { return big->result(); }};
}

Side big_power(const BigPoly &f, const BigPoly &g) {
    const auto big = std::make_shared<Big>(f, g);
    return {[=] {
                fmpz_mod_poly_reverse(big->rest, big->g, big->g->length, big->ring);
                fmpz_mod_poly_inv_series(big->rest, big->rest, big->g->length, big->ring);
                fmpz_mod_poly_powmod_ui_binexp_preinv(big->h, big->f, EXPONENT, big->g, big->rest, big->ring);
            },
            [=] { return big->values(big->h); }};
}

Side big_roots(const BigPoly &f) {
    const auto big = std::make_shared<Big>(f, f);
    return {[=] { fmpz_mod_poly_roots(big->factors, big->f, 0, big->ring); },
            [=] {
                Values words(big->factors->num * big->limbs);
                for (slong i = 0; i < big->factors->num; i++) {
                    fmpz_mod_neg(big->number, big->factors->poly[i].coeffs, big->ring);
                    fmpz_get_ui_array(&words[i * big->limbs], big->limbs, big->number);
                }
                return ascending(words, big->limbs);
            }};
}

} // namespace flint

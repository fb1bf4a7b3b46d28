#include <flint/fmpz.h>
#include <flint/fmpz_mod.h>
#include <flint/fmpz_mod_poly.h>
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

// Two inputs and a result modulo one large p.
struct Big {
    size_t limbs;
    fmpz_t p, number;
    fmpz_mod_ctx_t ring;
    fmpz_mod_poly_t f, g, h;

    Big(const BigPoly &first, const BigPoly &second) : limbs(first.limbs()) {
        fmpz_init(p);
        fmpz_init(number);
        fmpz_set_ui_array(p, first.p.data(), limbs);
        fmpz_mod_ctx_init(ring, p);
        for (const auto poly : {f, g, h}) fmpz_mod_poly_init(poly, ring);
        for (const auto &[poly, from] : {std::pair(+f, &first), std::pair(+g, &second)})
            for (size_t i = 0; i < from->length(); i++) {
                fmpz_set_ui_array(number, &from->words[i * limbs], limbs);
                fmpz_mod_poly_set_coeff_fmpz(poly, i, number, ring);
            }
    }
    ~Big() {
        for (const auto poly : {f, g, h}) fmpz_mod_poly_clear(poly, ring);
        fmpz_mod_ctx_clear(ring);
        fmpz_clear(number);
        fmpz_clear(p);
    }
    Values result() const {
        Values words(h->length * limbs);
        for (slong i = 0; i < h->length; i++) fmpz_get_ui_array(&words[i * limbs], limbs, h->coeffs + i);
        return words;
    }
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
    return {[=] { nmod_poly_divrem(Q->f, R->f, F->f, G->f); },
            [=] {
                Values both = Q->values();
                for (const uint64_t c : R->values()) both.push_back(c);
                return both;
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

} // namespace flint

#include <NTL/ZZ_pX.h>
#include <NTL/lzz_pXFactoring.h>

#include "sides/ntl.h"
#include "sides/poly.h"

namespace ntl {
namespace {

std::shared_ptr<NTL::zz_pX> store_poly(const Matrix &from) {
    return std::make_shared<NTL::zz_pX>(NTL::conv<NTL::zz_pX>(*store_vector(from)));
}

NTL::ZZ number(const uint64_t *words, size_t limbs) {
    return NTL::ZZFromBytes(reinterpret_cast<const unsigned char *>(words), 8 * limbs);
}

using Big = std::shared_ptr<NTL::ZZ_pX>;

Big store_big(const BigPoly &from) {
    const Big f = std::make_shared<NTL::ZZ_pX>();
    for (size_t i = 0; i < from.length(); i++)
        SetCoeff(*f, i, NTL::conv<NTL::ZZ_p>(number(&from.words[i * from.limbs()], from.limbs())));
    return f;
}

// The side whose `run` leaves its result in h, under the large modulus now in use.
Side big_side(std::function<void()> run, const Big &h, size_t limbs) {
    NTL::ZZ_pContext context;
    context.save();
    Side made{run, [=] {
                  Values words(h->rep.length() * limbs);
                  for (long i = 0; i < h->rep.length(); i++)
                      BytesFromZZ(reinterpret_cast<unsigned char *>(&words[i * limbs]), rep(h->rep[i]), 8 * limbs);
                  return words;
              }};
    made.enter = [context] { context.restore(); };
    return made;
}

Side binary(void (*call)(NTL::zz_pX &, const NTL::zz_pX &, const NTL::zz_pX &), const Matrix &f, const Matrix &g) {
    if (!use_modulus(f.p)) return {};
    const auto F = store_poly(f), G = store_poly(g), H = store_poly(f);
    return side([=] { call(*H, *F, *G); }, [=] { return residues(H->rep); });
}

} // namespace

Side poly_product(const Matrix &f, const Matrix &g) { return binary(NTL::mul, f, g); }
Side poly_gcd(const Matrix &f, const Matrix &g) { return binary(NTL::GCD, f, g); }

Side poly_divide(const Matrix &f, const Matrix &g) {
    if (!use_modulus(f.p)) return {};
    const auto F = store_poly(f), G = store_poly(g), Q = store_poly(f), R = store_poly(g);
    return side([=] { DivRem(*Q, *R, *F, *G); },
                [=] {
                    NTL::vec_zz_p both = Q->rep;
                    both.append(R->rep);
                    return residues(both);
                });
}

Side poly_factor(const Matrix &f, bool berlekamp) {
    if (!use_modulus(f.p)) return {};
    const auto F = store_poly(f);
    const auto found = std::make_shared<NTL::vec_pair_zz_pX_long>();
    return side([=] { berlekamp ? NTL::berlekamp(*found, *F) : NTL::CanZass(*found, *F); },
                [=] {
                    Factors factors;
                    for (const auto &factor : *found)
                        factors.add(factor.a.rep.length(), [&](size_t j) { return rep(factor.a[j]); }, factor.b);
                    return factors.values();
                });
}

Side big_product(const BigPoly &f, const BigPoly &g) {
    NTL::ZZ_p::init(number(f.p.data(), f.limbs()));
    const Big F = store_big(f), G = store_big(g), H = store_big(f);
    return big_side([=] { mul(*H, *F, *G); }, H, f.limbs());
}

Side big_frobenius(const BigPoly &f) {
    NTL::ZZ_p::init(number(f.p.data(), f.limbs()));
    const Big F = store_big(f), H = store_big(f);
    return big_side([=] { PowerXMod(*H, NTL::ZZ_p::modulus(), NTL::ZZ_pXModulus(*F)); }, H, f.limbs());
}

} // namespace ntl

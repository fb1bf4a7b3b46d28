#include <NTL/ZZ_pXFactoring.h>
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

Values words_of(const NTL::vec_ZZ_p &numbers, size_t limbs) {
    Values words(numbers.length() * limbs);
    for (long i = 0; i < numbers.length(); i++)
        BytesFromZZ(reinterpret_cast<unsigned char *>(&words[i * limbs]), rep(numbers[i]), 8 * limbs);
    return words;
}

// The side that calls `run` under the large modulus now in use.
Side big_side(std::function<void()> run, std::function<Values()> result) {
    NTL::ZZ_pContext context;
    context.save();
    Side made{run, result};
    made.enter = [context] { context.restore(); };
    return made;
}

template <class Call> Side big_binary(Call call, const BigPoly &f, const BigPoly &g) {
    NTL::ZZ_p::init(number(f.p.data(), f.limbs()));
    const Big F = store_big(f), G = store_big(g), H = store_big(f), rest = std::make_shared<NTL::ZZ_pX>();
    return big_side([=] { call(*H, *rest, *F, *G); },
                    [=, limbs = f.limbs()] { return joined(words_of(H->rep, limbs), words_of(rest->rep, limbs)); });
}

// FindRoots takes only products of distinct linear factors.
template <class Modulus, class Poly, class Roots, class Integer> void find_roots(Roots &roots, const Poly &f, Integer p) {
    FindRoots(roots, GCD(f, PowerXMod(p, Modulus(f)) - Poly(NTL::INIT_MONO, 1)));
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
    return side([=] { DivRem(*Q, *R, *F, *G); }, [=] { return joined(residues(Q->rep), residues(R->rep)); });
}

Side poly_xgcd(const Matrix &f, const Matrix &g) {
    if (!use_modulus(f.p)) return {};
    const auto F = store_poly(f), G = store_poly(g), H = store_poly(f), U = store_poly(f), V = store_poly(f);
    return side([=] { XGCD(*H, *U, *V, *F, *G); },
                [=] { return joined(joined(residues(H->rep), residues(U->rep)), residues(V->rep)); });
}

Side poly_resultant(const Matrix &f, const Matrix &g) {
    if (!use_modulus(f.p)) return {};
    const auto F = store_poly(f), G = store_poly(g);
    const Array<uint64_t> result(1);
    return side([=] { *result.data() = rep(resultant(*F, *G)); }, [=] { return result.values(); });
}

Side poly_power(const Matrix &f, const Matrix &g) {
    const auto power = [](NTL::zz_pX &h, const NTL::zz_pX &a, const NTL::zz_pX &b) {
        PowerMod(h, a, long{EXPONENT}, NTL::zz_pXModulus(b));
    };
    return binary(power, f, g);
}

Side poly_values(const Matrix &f, const Matrix &x) {
    if (!use_modulus(f.p)) return {};
    const auto F = store_poly(f);
    const Vec points = store_vector(x), z = store_vector(x);
    return side([=] { eval(*z, *F, *points); }, [=] { return residues(*z); });
}

Side poly_interpolate(const Matrix &x, const Matrix &y) {
    if (!use_modulus(x.p)) return {};
    const auto F = store_poly(y);
    const Vec points = store_vector(x), values = store_vector(y);
    return side([=] { interpolate(*F, *points, *values); }, [=] { return residues(F->rep); });
}

Side poly_roots(const Matrix &f, const Matrix &) {
    if (!use_modulus(f.p)) return {};
    const auto F = store_poly(f);
    const Vec roots = std::make_shared<NTL::vec_zz_p>();
    return side([=] { find_roots<NTL::zz_pXModulus>(*roots, *F, NTL::zz_p::modulus()); },
                [=] { return ascending(residues(*roots)); });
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
    return big_binary([](auto &h, auto &, const auto &a, const auto &b) { mul(h, a, b); }, f, g);
}

Side big_divide(const BigPoly &f, const BigPoly &g) {
    return big_binary([](auto &q, auto &r, const auto &a, const auto &b) { DivRem(q, r, a, b); }, f, g);
}

Side big_gcd(const BigPoly &f, const BigPoly &g) {
    return big_binary([](auto &h, auto &, const auto &a, const auto &b) { GCD(h, a, b); }, f, g);
}

Side big_power(const BigPoly &f, const BigPoly &g) {
    const auto power = [](auto &h, auto &, const auto &a, const auto &b) {
        PowerMod(h, a, long{EXPONENT}, NTL::ZZ_pXModulus(b));
    };
    return big_binary(power, f, g);
}

Side big_frobenius(const BigPoly &f) {
    const auto power = [](auto &h, auto &, const auto &a, const auto &) {
        PowerXMod(h, NTL::ZZ_p::modulus(), NTL::ZZ_pXModulus(a));
    };
    return big_binary(power, f, f);
}

Side big_roots(const BigPoly &f) {
    NTL::ZZ_p::init(number(f.p.data(), f.limbs()));
    const Big F = store_big(f);
    const auto roots = std::make_shared<NTL::vec_ZZ_p>();
    return big_side([=] { find_roots<NTL::ZZ_pXModulus>(*roots, *F, NTL::ZZ_p::modulus()); },
                    [=, limbs = f.limbs()] { return ascending(words_of(*roots, limbs), limbs); });
}

} // namespace ntl

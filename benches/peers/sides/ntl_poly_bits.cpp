#include <NTL/GF2XFactoring.h>

#include "sides/poly.h"

namespace gf2x {
namespace {

using NTL::GF2X;

// Two inputs, and results of which those that are not used stay 0.
struct Polys {
    GF2X f, g, results[3];
};

GF2X packed(const Matrix &from) {
    GF2X f;
    for (size_t i = 0; i < from.rows; i++) SetCoeff(f, i, from.cells[i]);
    return f;
}

Side on_polys(const Matrix &f, const Matrix &g, void (*call)(Polys &)) {
    const auto polys = std::make_shared<Polys>(Polys{packed(f), packed(g), {}});
    return {[=] { call(*polys); },
            [=] {
                Values all;
                for (const GF2X &h : polys->results)
                    for (long i = 0; i <= deg(h); i++) all.push_back(rep(coeff(h, i)));
                return all;
            }};
}

} // namespace

Side poly_product(const Matrix &f, const Matrix &g) {
    return on_polys(f, g, [](Polys &o) { mul(o.results[0], o.f, o.g); });
}

Side poly_divide(const Matrix &f, const Matrix &g) {
    return on_polys(f, g, [](Polys &o) { DivRem(o.results[0], o.results[1], o.f, o.g); });
}

Side poly_gcd(const Matrix &f, const Matrix &g) {
    return on_polys(f, g, [](Polys &o) { GCD(o.results[0], o.f, o.g); });
}

Side poly_xgcd(const Matrix &f, const Matrix &g) {
    return on_polys(f, g, [](Polys &o) { XGCD(o.results[0], o.results[1], o.results[2], o.f, o.g); });
}

Side poly_power(const Matrix &f, const Matrix &g) {
    return on_polys(f, g, [](Polys &o) { PowerMod(o.results[0], o.f, long{EXPONENT}, NTL::GF2XModulus(o.g)); });
}

Side poly_factor(const Matrix &f) {
    const auto found = std::make_shared<NTL::vec_pair_GF2X_long>();
    return {[=, F = packed(f)] { CanZass(*found, F); },
            [=] {
                Factors factors;
                for (const auto &factor : *found)
                    factors.add(deg(factor.a) + 1, [&](size_t j) { return rep(coeff(factor.a, j)); }, factor.b);
                return factors.values();
            }};
}

} // namespace gf2x

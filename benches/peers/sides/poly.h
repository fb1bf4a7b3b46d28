// The peers' sides of polynomial arithmetic. A polynomial is a matrix of one column, constant term first.
#pragma once

#include <algorithm>

#include "harness/side.h"

// Coefficients of as many 64-bit words as p, end to end.
struct BigPoly {
    Values p, words;

    size_t limbs() const { return p.size(); }
    size_t length() const { return words.size() / limbs(); }
};

// Each factor as its length, its coefficients from the top and its multiplicity, in sorted order.
class Factors {
public:
    template <class Coefficient> void add(size_t length, Coefficient coefficient, uint64_t power) {
        Values &factor = factors_.emplace_back(1, length);
        while (length > 0) factor.push_back(coefficient(--length));
        factor.push_back(power);
    }
    Values values() {
        std::sort(factors_.begin(), factors_.end());
        Values all;
        for (const Values &factor : factors_) all.insert(all.end(), factor.begin(), factor.end());
        return all;
    }

private:
    std::vector<Values> factors_;
};

// The exponent of the rows that time a power.
constexpr uint64_t EXPONENT = 0x9e3779b9;

inline Values joined(Values first, const Values &second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

// Numbers of that many words each, in rising order.
inline Values ascending(const Values &words, size_t limbs = 1) {
    std::vector<Values> numbers;
    for (auto at = words.rbegin(); at != words.rend(); at += limbs) numbers.emplace_back(at, at + limbs);
    std::sort(numbers.begin(), numbers.end());
    Values sorted;
    for (const Values &number : numbers) sorted.insert(sorted.end(), number.rbegin(), number.rend());
    return sorted;
}

namespace flint {
Side poly_product(const Matrix &f, const Matrix &g);
Side poly_divide(const Matrix &f, const Matrix &g); // the quotient, then the remainder
Side poly_gcd(const Matrix &f, const Matrix &g);
Side poly_xgcd(const Matrix &f, const Matrix &g); // the gcd, then the cofactors
Side poly_resultant(const Matrix &f, const Matrix &g);
Side poly_power(const Matrix &f, const Matrix &g); // f^EXPONENT mod g
Side poly_values(const Matrix &f, const Matrix &x);
Side poly_interpolate(const Matrix &x, const Matrix &y);
Side poly_roots(const Matrix &f, const Matrix &);
Side poly_factor(const Matrix &f, bool berlekamp);
Side big_product(const BigPoly &f, const BigPoly &g);
Side big_frobenius(const BigPoly &f); // x^p mod f, for monic f
Side big_divide(const BigPoly &f, const BigPoly &g);
Side big_gcd(const BigPoly &f, const BigPoly &g);
Side big_power(const BigPoly &f, const BigPoly &g);
Side big_roots(const BigPoly &f);
} // namespace flint

namespace ntl {
Side poly_product(const Matrix &f, const Matrix &g);
Side poly_divide(const Matrix &f, const Matrix &g);
Side poly_gcd(const Matrix &f, const Matrix &g);
Side poly_xgcd(const Matrix &f, const Matrix &g);
Side poly_resultant(const Matrix &f, const Matrix &g);
Side poly_power(const Matrix &f, const Matrix &g);
Side poly_values(const Matrix &f, const Matrix &x);
Side poly_interpolate(const Matrix &x, const Matrix &y);
Side poly_roots(const Matrix &f, const Matrix &);
Side poly_factor(const Matrix &f, bool berlekamp);
Side big_product(const BigPoly &f, const BigPoly &g);
Side big_frobenius(const BigPoly &f);
Side big_divide(const BigPoly &f, const BigPoly &g);
Side big_gcd(const BigPoly &f, const BigPoly &g);
Side big_power(const BigPoly &f, const BigPoly &g);
Side big_roots(const BigPoly &f);
} // namespace ntl

// NTL's packed polynomials mod 2.
namespace gf2x {
Side poly_product(const Matrix &f, const Matrix &g);
Side poly_divide(const Matrix &f, const Matrix &g);
Side poly_gcd(const Matrix &f, const Matrix &g);
Side poly_xgcd(const Matrix &f, const Matrix &g);
Side poly_power(const Matrix &f, const Matrix &g);
Side poly_factor(const Matrix &f);
} // namespace gf2x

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

namespace flint {
Side poly_product(const Matrix &f, const Matrix &g);
Side poly_divide(const Matrix &f, const Matrix &g); // the quotient, then the remainder
Side poly_gcd(const Matrix &f, const Matrix &g);
Side poly_factor(const Matrix &f, bool berlekamp);
Side big_product(const BigPoly &f, const BigPoly &g);
Side big_frobenius(const BigPoly &f); // x^p mod f, for monic f
} // namespace flint

namespace ntl {
Side poly_product(const Matrix &f, const Matrix &g);
Side poly_divide(const Matrix &f, const Matrix &g);
Side poly_gcd(const Matrix &f, const Matrix &g);
Side poly_factor(const Matrix &f, bool berlekamp);
Side big_product(const BigPoly &f, const BigPoly &g);
Side big_frobenius(const BigPoly &f);
} // namespace ntl

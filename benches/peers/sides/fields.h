// The peers' sides over GF(p^k). A Matrix has the order of the field as its p.
#pragma once

#include "harness/side.h"

// The characteristic, and the k + 1 coefficients of the field's polynomial.
struct Galois {
    uint64_t p;
    Values f;
};

namespace flint {
// In fq_zech if `by_logarithms`, else in fq_nmod.
Side field_product(const Galois &field, const Matrix &a, const Matrix &b, bool by_logarithms);
Side field_rank(const Galois &field, const Matrix &a, bool by_logarithms);
} // namespace flint

// M4RIE needs an older M4RI than the other rows measure, so these live in a library of their own.
struct BinarySides {
    // In packed cells by M4RIE's own choice of method, or in planes of bits that are made before the timing.
    Side (*m4rie_product)(const Galois &field, const Matrix &a, const Matrix &b, bool in_planes);
    Side (*m4rie_rank)(const Galois &field, const Matrix &a, bool in_planes);
    // For GF(256) with the default polynomial. The tables for A are made before the timing.
    Side (*isal_product)(const Matrix &a, const Matrix &b);
};

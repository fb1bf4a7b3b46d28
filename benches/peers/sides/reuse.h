// The peers' sides of small and repeated calls, and of elimination mod 2. A batch is one matrix above another.
#pragma once

#include "harness/side.h"

namespace flint {
// A is factored outside the timing.
Side stored_solve(const Matrix &a, const Matrix &b);
Side upper_solve(const Matrix &a, const Matrix &b, bool unit);
Side solve(const Matrix &a, const Matrix &b);
Side prime_determinant(const Matrix &a);
Side power(const Matrix &a, uint64_t e);
Side products(const Matrix &a, const Matrix &b);
Side determinants(const Matrix &a);
} // namespace flint

namespace m4ri {
// By the Four Russians' method or by PLUQ: each is the faster one for some shapes.
Side rref(const Matrix &a, bool pluq);
// These two give no result to compare, since their choice of free variables and of a basis is their own.
Side solve(const Matrix &a, const Matrix &b);
Side nullspace(const Matrix &a);
} // namespace m4ri

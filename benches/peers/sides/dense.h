// The peers' sides of dense elimination. A characteristic polynomial is n + 1 coefficients, constant term first.
// Routines that destroy their input get it back outside the timing.
#pragma once

#include "harness/side.h"

namespace fflas {
Side rank(const Matrix &a);
Side inverse(const Matrix &a);
Side inverse_by_lu(const Matrix &a);
// By the default algorithm or by LU-Krylov: each is the faster one for some n.
Side charpoly(const Matrix &a, bool lu_krylov);
} // namespace fflas

namespace flint {
Side rank(const Matrix &a);
Side inverse(const Matrix &a);
Side charpoly(const Matrix &a);
// These two take any modulus.
Side determinant(const Matrix &a);
Side howell(const Matrix &a);
} // namespace flint

namespace ntl {
Side rank(const Matrix &a);
Side inverse(const Matrix &a);
Side charpoly(const Matrix &a);
} // namespace ntl

namespace m4ri {
Side rank(const Matrix &a);
Side inverse(const Matrix &a);
} // namespace m4ri

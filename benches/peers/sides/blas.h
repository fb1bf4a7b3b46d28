// The peers' sides of levels 1 to 3: product is A B, matvec is A x, axpy is y += alpha x, dot is x . y.
#pragma once

#include "harness/side.h"

namespace fflas {
Side product(const Matrix &a, const Matrix &b);
Side matvec(const Matrix &a, const Matrix &x);
Side axpy(const Matrix &y, uint64_t alpha, const Matrix &x);
Side dot(const Matrix &x, const Matrix &y);
} // namespace fflas

namespace flint {
Side product(const Matrix &a, const Matrix &b);
Side matvec(const Matrix &a, const Matrix &x);
Side axpy(const Matrix &y, uint64_t alpha, const Matrix &x);
Side dot(const Matrix &x, const Matrix &y);
} // namespace flint

// NTL has no axpy in its public interface.
namespace ntl {
Side product(const Matrix &a, const Matrix &b);
Side matvec(const Matrix &a, const Matrix &x);
Side dot(const Matrix &x, const Matrix &y);
} // namespace ntl

// On bits that are already packed; p must be 2.
namespace m4ri {
Side product(const Matrix &a, const Matrix &b);
}

// Floating-point products of the same shape with no reduction, as a yardstick.
namespace openblas {
Side sgemm(const Matrix &a, const Matrix &b);
Side dgemm(const Matrix &a, const Matrix &b);
} // namespace openblas

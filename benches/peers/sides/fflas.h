// FFLAS-FFPACK's fields and storage. Include it only where mblas.h is not included: it compiles slowly.
#pragma once

// GCC 12 reports its own _mm512_undefined intrinsics once they are inlined, in spite of -isystem.
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"

#include <fflas-ffpack/fflas-ffpack-config.h>

#include <fflas-ffpack/fflas/fflas.h>
#include <givaro/modular-balanced.h>
#include <givaro/modular.h>

#include "harness/side.h"

namespace fflas {

// Below these moduli, floats and doubles hold sums of products long enough to be the fastest choice.
// Doubles work up to 2^26, but there they take twice as long as 64-bit integers.
constexpr uint64_t FLOAT_LIMIT = 1 << 11, DOUBLE_LIMIT = 1 << 25;

// Calls `make` with the field that is fastest for p. Above 2^32 its fields are far slower than FLINT's.
template <class Make> Side with_field(uint64_t p, Make make) {
    if (p >> 32) return {};
    if (p == 2) return make(Givaro::Modular<float>(p)); // balanced residues need an odd p
    if (p < FLOAT_LIMIT) return make(Givaro::ModularBalanced<float>(p));
    if (p < DOUBLE_LIMIT) return make(Givaro::ModularBalanced<double>(p));
    return make(Givaro::ModularBalanced<int64_t>(p));
}

template <class Field> using Cells = Array<typename Field::Element>;

template <class Field> typename Field::Element element(const Field &field, uint64_t residue) {
    const auto value = static_cast<int64_t>(residue), p = static_cast<int64_t>(field.characteristic());
    return static_cast<typename Field::Element>(value > field.maxElement() ? value - p : value);
}

template <class Field> Cells<Field> store(const Field &field, const Matrix &from) {
    Cells<Field> to(from.cells.size());
    for (size_t i = 0; i < to.size(); i++) to.data()[i] = element(field, from.cells[i]);
    return to;
}

template <class Field> Values residues(const Field &field, const typename Field::Element *cells, size_t count) {
    const auto p = static_cast<int64_t>(field.characteristic());
    return gather(1, count, [=](size_t, size_t i) {
        const auto value = static_cast<int64_t>(cells[i]);
        return value < 0 ? value + p : value;
    });
}

// The side that calls `run` and leaves its result in `out`.
template <class Field> Side side(const Field &field, const Cells<Field> &out, std::function<void()> run) {
    return {run, [=] { return residues(field, out.data(), out.size()); }};
}

} // namespace fflas

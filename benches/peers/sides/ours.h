// MBLAS through its C interface: helpers for any row, and our sides of levels 1 to 3.
#pragma once

#include <mblas.h>

#include <tuple>

#include "harness/side.h"

namespace ours {

// Throws MB_last_error() unless the status is MB_OK.
[[noreturn]] void fail();
inline void check(int status) {
    if (status != MB_OK) fail();
}

using Mod = std::shared_ptr<MBModInfo>;
// Null if a method other than AUTO cannot serve p.
Mod modulus(uint64_t p, int method = MB_REDUCE_AUTO);
uint64_t prime_below(uint64_t bound);

// The narrowest element that holds residues mod p, in bits.
inline int width_of(uint64_t p) { return p <= 1 << 8 ? 8 : p <= 1 << 16 ? 16 : p <= 1ULL << 32 ? 32 : 64; }

// Calls `make` with a zero of the element type of that many bits.
template <class Make> Side with_width(int bits, Make make) {
    if (bits == 64) return make(uint64_t{});
    return bits == 8 ? make(uint8_t{}) : bits == 16 ? make(uint16_t{}) : make(uint32_t{});
}

// The argument that belongs to element type E, of those for 8, 16, 32 and 64 bits.
template <class E, class... Each> constexpr auto for_width(Each... each) {
    return std::get<__builtin_ctz(sizeof(E))>(std::tuple(each...));
}

// MB_OF(uint16_t, _mulmm) is MB16_mulmm.
#define MB_OF(E, name) ours::for_width<E>(MB8##name, MB16##name, MB32##name, MB64##name)

// The same side on `count` threads. The other sides of its row must then name their count too.
Side on_threads(size_t count, Side side);

enum class Order { Rows, Columns };
enum class Algorithm { Fastest, Normal, Winograd };

struct Setting {
    int width = 0; // 0 for the narrowest
    Order c = Order::Rows, a = Order::Rows, b = Order::Rows;
    Algorithm algorithm = Algorithm::Fastest;
    int method = MB_REDUCE_AUTO;
};

Side product_with(const Setting &setting, const Matrix &a, const Matrix &b);
Side matvec_with(Order order, const Matrix &a, const Matrix &x);
inline Side product(const Matrix &a, const Matrix &b) { return product_with({}, a, b); }
inline Side matvec(const Matrix &a, const Matrix &x) { return matvec_with(Order::Rows, a, x); }
Side axpy(const Matrix &y, uint64_t alpha, const Matrix &x);
Side dot(const Matrix &x, const Matrix &y);

} // namespace ours

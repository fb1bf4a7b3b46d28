#include "sides/ours.h"

#include <stdexcept>

#include "harness/input.h"
#include "harness/writing.h"

namespace ours {
namespace {

// A matrix in elements of type E, in either order.
template <class E> struct Stored {
    size_t rows, cols;
    ptrdiff_t rs, cs;
    Array<E> cells;

    Stored(size_t m, size_t n, Order order)
        : rows(m), cols(n), rs(order == Order::Rows ? n : 1), cs(order == Order::Rows ? 1 : m), cells(m * n) {}
    Stored(const Matrix &from, Order order) : Stored(from.rows, from.cols, order) {
        for (size_t i = 0; i < rows; i++)
            for (size_t j = 0; j < cols; j++) data()[i * rs + j * cs] = from.at(i, j);
    }
    E *data() const { return cells.data(); }
    Values values() const {
        return gather(rows, cols, [&](size_t i, size_t j) { return data()[i * rs + j * cs]; });
    }
};

// Lets a side that computes a b be checked when no peer runs.
Side verified(Side side, const Matrix &a, const Matrix &b) {
    side.verify = [result = side.result, a, b] { return is_product(result(), a, b); };
    return side;
}

} // namespace

void fail() { throw std::runtime_error(MB_last_error()); }

Mod modulus(uint64_t p, int method) {
    MBModInfo *mod;
    const int status = width_of(p) == 64 ? MB_mod_new64(&mod, p) : MB_mod_new_with(&mod, p, method);
    if (status == MB_EARGUMENT && method != MB_REDUCE_AUTO) return nullptr;
    check(status);
    return Mod(mod, MB_mod_free);
}

uint64_t prime_below(uint64_t bound) {
    uint64_t p;
    check(MB_prev_prime(&p, bound));
    return p;
}

Side on_threads(size_t count, Side side) {
    side.enter = [count] { check(MB_set_local_threads(count)); };
    return side;
}

Side product_with(const Setting &setting, const Matrix &a, const Matrix &b) {
    const Mod mod = modulus(a.p, setting.method);
    if (!mod) return {};
    return with_width(setting.width ? setting.width : width_of(a.p), [&](auto zero) {
        using E = decltype(zero);
        const Stored<E> A(a, setting.a), B(b, setting.b), C(a.rows, b.cols, setting.c);
        const auto multiply = setting.algorithm == Algorithm::Normal     ? MB_OF(E, _mulmm_normal)
                              : setting.algorithm == Algorithm::Winograd ? MB_OF(E, _mulmm_winograd)
                                                                         : MB_OF(E, _mulmm);
        const auto run = [=] {
            check(multiply(mod.get(), C.rows, C.cols, A.cols, C.data(), C.rs, C.cs, A.data(), A.rs, A.cs, B.data(),
                           B.rs, B.cs));
        };
        return verified({run, [=] { return C.values(); }}, a, b);
    });
}

Side matvec_with(Order order, const Matrix &a, const Matrix &x) {
    const Mod mod = modulus(a.p);
    return with_width(width_of(a.p), [&](auto zero) {
        using E = decltype(zero);
        const Stored<E> A(a, order);
        const Array<E> X(x.cells), Z(a.rows);
        const auto run = [=] {
            check(MB_OF(E, _mulmv)(mod.get(), A.rows, A.cols, Z.data(), 1, A.data(), A.rs, A.cs, X.data(), 1));
        };
        return verified(writing(Z, run), a, x);
    });
}

Side axpy(const Matrix &y, uint64_t alpha, const Matrix &x) {
    const Mod mod = modulus(x.p);
    return with_width(width_of(x.p), [&](auto zero) {
        using E = decltype(zero);
        const Array<E> X(x.cells), Y(y.cells);
        const int64_t factor = alpha >> 63 ? alpha - x.p : alpha;
        return writing(Y, [=] { check(MB_OF(E, axpyv)(mod.get(), X.size(), Y.data(), 1, factor, X.data(), 1)); });
    });
}

Side dot(const Matrix &x, const Matrix &y) {
    const Mod mod = modulus(x.p);
    return with_width(width_of(x.p), [&](auto zero) {
        using E = decltype(zero);
        const Array<E> X(x.cells), Y(y.cells), sum(1);
        return writing(sum,
                       [=] { check(MB_OF(E, dotprod)(mod.get(), X.size(), sum.data(), X.data(), 1, Y.data(), 1)); });
    });
}

} // namespace ours

// Normal forms mod p, linear algebra mod composites, and the two polynomials of structured matrices.
#include "harness/input.h"
#include "harness/row.h"
#include "harness/writing.h"
#include "sides/dense.h"
#include "sides/integers.h"
#include "sides/ours.h"

namespace {

// The side in which `call(mod, n, count, out, A)` writes `len` cells.
template <class Call> Side on_square(const Matrix &a, size_t len, Call call) {
    return ours::with_width(ours::width_of(a.p), [&](auto zero) {
        const Array<decltype(zero)> A(a.cells), out(len);
        return writing(out, [=, mod = ours::modulus(a.p), n = a.rows] {
            size_t count;
            ours::check(call(mod.get(), n, &count, out.data(), A.data()));
        });
    });
}
#define CALL(name, ...) \
    [](MBModInfo *mod, size_t n, [[maybe_unused]] size_t *count, auto *out, auto *A) { return MB_OF(std::decay_t<decltype(*A)>, name)(mod, __VA_ARGS__); }

Side our_determinant(const Matrix &a) { return on_square(a, 1, CALL(_ring_det, n, out, A, n, 1)); }
Side our_howell(const Matrix &a) { return on_square(a, a.cells.size(), CALL(_howell, n, n, count, out, n, 1, A, n, 1)); }
Side our_charpoly(const Matrix &a) { return on_square(a, a.rows + 1, CALL(_ring_charpoly, n, out, A, n, 1)); }
Side our_minpoly(const Matrix &a) { return {on_square(a, a.rows + 1, CALL(_minpoly, n, count, out, A, n, 1)).run}; }

Side our_frobenius(const Matrix &a) {
    return ours::with_width(ours::width_of(a.p), [&](auto zero) {
        using E = decltype(zero);
        const size_t n = a.rows;
        const Array<E> A(a.cells), V(n * n), f(2 * n);
        const Array<size_t> counts(n + 1);
        const auto run = [=, mod = ours::modulus(a.p)] {
            ours::check(MB_OF(E, _frobenius)(mod.get(), n, counts.data(), counts.data() + 1, f.data(), V.data(), n, 1, A.data(), n, 1));
        };
        return Side{run, [=] { return Values(f.data(), f.data() + n + *counts.data()); }};
    });
}

Matrix product(const Matrix &a, const Matrix &b) {
    const Side side = ours::product(a, b);
    side.run();
    return {a.p, a.rows, b.cols, side.result()};
}

// A random matrix that is similar to `a`: L A / L, and the same once more for the transpose.
Matrix conjugate(Matrix a) {
    const size_t n = a.rows;
    for (int round = 0; round < 2; round++) {
        const Matrix lower = {a.p, n, n, gather(n, n, [&](size_t i, size_t j) { return j < i ? random_word() % a.p : i == j; })};
        const Side inverse = on_square(lower, n * n, CALL(_inv, n, out, n, 1, A, n, 1));
        inverse.run();
        const Matrix b = product(product(lower, a), {a.p, n, n, inverse.result()});
        a.cells = gather(n, n, [&](size_t i, size_t j) { return b.at(j, i); });
    }
    return a;
}

Matrix equal_blocks(uint64_t p, size_t n, size_t side) {
    const Matrix block = random_matrix(p, side, side);
    return conjugate({p, n, n, gather(n, n, [&](size_t i, size_t j) { return i / side == j / side ? block.at(i % side, j % side) : 0; })});
}

// Nilpotent, with blocks of the sizes 1, 2, 3 and so on.
Matrix staircase(uint64_t p, size_t n) {
    Matrix a{p, n, n, Values(n * n)};
    for (size_t i = 1, next = 1, size = 1; i < n; i++) {
        a.cells[i * n + i - 1] = i != next;
        if (i == next) next += ++size;
    }
    return conjugate(a);
}

Matrix low_rank(uint64_t p, size_t n) { return product(random_matrix(p, n, 10), random_matrix(p, 10, n)); }
Matrix identity(uint64_t p, size_t n) { return {p, n, n, gather(n, n, [](size_t i, size_t j) { return i == j; })}; }
Matrix random_square(uint64_t p, size_t n) { return random_matrix(p, n, n); }

using Shape = std::pair<const char *, Matrix (*)(uint64_t, size_t)>;

void add_frobenius_rows(uint64_t p, size_t n, double target) {
    for (const Shape &shape : {Shape{"random", random_square},
                               Shape{"2-blocks", [](uint64_t p, size_t n) { return equal_blocks(p, n, n / 2); }},
                               Shape{"50-blocks", [](uint64_t p, size_t n) { return equal_blocks(p, n, n / 50); }},
                               Shape{"staircase", staircase}, Shape{"rank-10", low_rank}})
        add_row(path("frobenius", p, shape.first, n), target, [=](Contest &contest) {
            const Matrix a = shape.second(p, n);
            contest.variant("form", [&] { return Side{our_frobenius(a).run}; });
            contest.variant("product", [&] { return Side{ours::product(a, a).run}; });
        });
}

void add_beside_flint(const std::string &name, double target, Side (*our_side)(const Matrix &), Side (*their_side)(const Matrix &), std::function<Matrix()> input) {
    add_row(name, target, [=](Contest &contest) {
        const Matrix a = input();
        contest.ours(our_side, a);
        contest.peer(FLINT, their_side, a);
    });
}

const Family family([] {
    add_frobenius_rows(P16, 500, 0.1);
    add_frobenius_rows(2, 500, NO_TARGET);
    add_row(path("frobenius-pari", P16, 200), NO_TARGET, [](Contest &contest) {
        const Matrix a = random_square(P16, 200);
        contest.ours(our_frobenius, a);
        contest.peer(PARI_PEER, pari::modular_frobenius, a);
    });
    for (const uint64_t p : {uint64_t(1) << 16, uint64_t(720720), uint64_t(1) << 63})
        add_beside_flint(path("howell", p, 512), p >> 32 ? 1 : 8, our_howell, flint::howell, [=] { return random_square(p, 512); });
    for (const size_t n : {16, 256})
        add_beside_flint(path("ring-det", 720720, n), n > 16 ? 4 : 1, our_determinant, flint::determinant, [=] { return random_square(720720, n); });
    add_beside_flint(path("ring-charpoly", 720720, 128), 1, our_charpoly, flint::charpoly, [] { return random_square(720720, 128); });
    add_beside_flint(path("charpoly-triangle", P31, 2000), 1, our_charpoly, flint::charpoly, [] {
        return Matrix{P31, 2000, 2000, gather(2000, 2000, [](size_t i, size_t j) { return i <= j ? random_word() % P31 : 0; })};
    });
    for (const Shape &shape : {Shape{"identity", identity}, Shape{"rank-10", low_rank}})
        add_row(path("minpoly", P16, shape.first, 3000), 1, [=](Contest &contest) {
            contest.variant(shape.first, our_minpoly, shape.second(P16, 3000));
            contest.variant("random", our_minpoly, random_square(P16, 3000));
        });
});

} // namespace

// Stored factors and packed operands, tiny matrices alone and in batches, and powers.
#include "sides/reuse.h"

#include "harness/input.h"
#include "harness/row.h"
#include "harness/writing.h"
#include "sides/blas.h"
#include "sides/dense.h"
#include "sides/ours.h"

namespace {

using ours::check;

// The side that `make` builds from the modulus and the cells of a and b.
template <class Make> Side on_pair(const Matrix &a, const Matrix &b, Make make) {
    return ours::with_width(ours::width_of(a.p), [&](auto zero) {
        using E = decltype(zero);
        return make(zero, ours::modulus(a.p), Array<E>(a.cells), Array<E>(b.cells));
    });
}

Side our_stored_solve(const Matrix &a, const Matrix &b, int flags) {
    return on_pair(a, b, [=, n = a.rows, r = b.cols](auto zero, ours::Mod mod, auto A, auto B) {
        using E = decltype(zero);
        MBLU *made;
        check(MB_OF(E, _lu_new)(&made, mod.get(), n, n, A.data(), flags ? 1 : n, flags ? n : 1));
        const std::shared_ptr<MBLU> F(made, MB_lu_free);
        const Array<E> X(n * r);
        return writing(X, [=] { check(MB_OF(E, _lu_solve)(r, X.data(), r, 1, F.get(), B.data(), r, 1, flags)); });
    });
}

Side our_upper_solve(const Matrix &a, const Matrix &b, bool unit) {
    const int flags = MB_UPPER | (unit ? MB_UNIT : 0);
    return on_pair(a, b, [=, n = a.rows, r = b.cols](auto zero, ours::Mod mod, auto A, auto B) {
        using E = decltype(zero);
        return writing(B, [=] { check(MB_OF(E, trsm)(mod.get(), n, r, B.data(), r, 1, A.data(), n, 1, flags)); });
    });
}

Side our_packed_product(const Matrix &a, const Matrix &b) {
    return on_pair(a, b, [m = a.rows, n = b.cols, k = a.cols](auto zero, ours::Mod mod, auto A, auto B) {
        using E = decltype(zero);
        MBPacked *made;
        check(MB_OF(E, _packed_new)(&made, mod.get(), m, k, A.data(), k, 1));
        const std::shared_ptr<MBPacked> P(made, MB_packed_free);
        const Array<E> C(m * n);
        return writing(C, [=] { check(MB_OF(E, _packed_mulmm)(n, C.data(), n, 1, P.get(), B.data(), n, 1)); });
    });
}

Side our_determinant(const Matrix &a) {
    return on_pair(a, a, [n = a.rows](auto zero, ours::Mod mod, auto A, auto) {
        using E = decltype(zero);
        const Array<E> det(1);
        return writing(det, [=] { check(MB_OF(E, _det)(mod.get(), n, det.data(), A.data(), n, 1)); });
    });
}

Side our_power(const Matrix &a, uint64_t e) {
    return on_pair(a, a, [=, n = a.rows](auto zero, ours::Mod mod, auto A, auto X) {
        using E = decltype(zero);
        return writing(X, [=] { check(MB_OF(E, _powm)(mod.get(), n, X.data(), n, 1, A.data(), n, 1, e)); });
    });
}

Side our_products(const Matrix &a, const Matrix &b) {
    return on_pair(a, b, [n = a.cols, count = a.rows / a.cols](auto zero, ours::Mod mod, auto A, auto B) {
        using E = decltype(zero);
        const Array<E> C(A.size());
        return writing(C, [=] { check(MB_OF(E, _mulmm_batch)(mod.get(), count, n, n, n, C.data(), A.data(), B.data())); });
    });
}

Side our_determinants(const Matrix &a) {
    return on_pair(a, a, [n = a.cols, count = a.rows / a.cols](auto zero, ours::Mod mod, auto A, auto) {
        using E = decltype(zero);
        const Array<E> det(count);
        return writing(det, [=] { check(MB_OF(E, _det_batch)(mod.get(), count, n, det.data(), A.data())); });
    });
}

Side our_solve(const Matrix &a, const Matrix &b) {
    Side side = on_pair(a, b, [m = a.rows, n = a.cols, r = b.cols](auto zero, ours::Mod mod, auto A, auto B) {
        using E = decltype(zero);
        const Array<E> X(n * r);
        return writing(X, [=] { check(MB_OF(E, _solve)(mod.get(), m, n, r, X.data(), r, 1, A.data(), n, 1, B.data(), r, 1)); });
    });
    side.verify = [=, result = side.result] { return is_product(b.cells, a, {a.p, a.cols, b.cols, result()}); };
    return side;
}

Side our_bit_rref(const Matrix &a) {
    const Array<uint8_t> original(a.cells), A(a.cells);
    const Array<size_t> rank(1);
    Side side = writing(A, [=, mod = ours::modulus(2), m = a.rows, n = a.cols] {
        check(MB8rref(mod.get(), m, n, rank.data(), nullptr, A.data(), n, 1));
    });
    side.restore = [=] { std::copy_n(original.data(), A.size(), A.data()); };
    return side;
}

Side our_bit_nullspace(const Matrix &a) {
    const size_t m = a.rows, n = a.cols;
    const Array<uint8_t> A(a.cells), N(n * n);
    const Array<size_t> nullity(1);
    Side side{[=, mod = ours::modulus(2)] { check(MB8_nullspace(mod.get(), m, n, nullity.data(), N.data(), n, 1, A.data(), n, 1)); }};
    side.verify = [=] {
        const size_t count = *nullity.data();
        const Matrix basis{2, n, count, gather(n, count, [&](size_t j, size_t t) { return N.data()[t * n + j]; })};
        return count >= n - m && is_product(Values(m * count), a, basis);
    };
    return side;
}

Matrix without_zeros(Matrix a) {
    for (uint64_t &cell : a.cells) cell += cell == 0;
    return a;
}

// The ratio of `vectors` matrix-vector products to one call of the first side.
void beside_vectors(Contest &contest, const Matrix &a, double vectors) {
    contest.work /= vectors;
    contest.variant("matrix-vector", [&] { return Side{ours::matvec(a, random_matrix(a.p, a.cols, 1)).run}; });
}

void add_solving_rows(uint64_t p, size_t n, size_t r) {
    const double target = p == P16 && r == 1 ? 2 : 1;
    for (const int flags : {0, MB_TRANSPOSE})
        add_row(path(flags ? "stored-lu-transposed" : "stored-lu", p, n, r), target, [=](Contest &contest) {
            const Matrix a = random_matrix(p, n, n), b = random_matrix(p, n, r);
            contest.ours(our_stored_solve, a, b, flags);
            contest.peer(FLINT, flint::stored_solve, a, b);
        });
    for (const bool unit : {false, true})
        add_row(path(unit ? "trsm-unit" : "trsm", p, n, r), target, [=](Contest &contest) {
            const Matrix a = without_zeros(random_matrix(p, n, n)), b = random_matrix(p, n, r);
            contest.ours(our_upper_solve, a, b, unit);
            contest.peer(FLINT, flint::upper_solve, a, b, unit);
        });
}

void add_reuse_rows() {
    for (const uint64_t p : {P16, P31, P61})
        for (const size_t n : {32, 128, 1000})
            for (const size_t r : {1, 4, 8}) add_solving_rows(p, n, r);
    add_row(path("stored-lu-vectors", P16, 1000), 1, [](Contest &contest) {
        const Matrix a = random_matrix(P16, 1000, 1000);
        contest.ours(our_stored_solve, a, random_matrix(P16, 1000, 1), 0);
        beside_vectors(contest, a, 2);
    });
    for (const uint64_t p : {uint64_t(2), P8, P16, P31})
        for (const size_t n : {64, 256, 2000})
            for (const size_t r : {1, 2, 3, 4, 8, 16, 32, 64}) {
                add_row(path("packed", p, n, r), n == 2000 && r <= 16 ? 1 : NO_TARGET, [=](Contest &contest) {
                    const Matrix a = random_matrix(p, n, n), b = random_matrix(p, n, r);
                    contest.ours(our_packed_product, a, b);
                    contest.add("unpacked", Role::Method, ours::product, a, b);
                    beside_vectors(contest, a, r < 16 ? r : r / 2);
                });
            }
}

void add_small_rows() {
    for (const uint64_t p : {P8, P16, P31, P61})
        for (const size_t n : {2, 3, 4, 6, 8, 12, 16}) {
            add_row(path("small-det", p, n), n < 4 ? 0.5 : 1, [=](Contest &contest) {
                const Matrix a = random_matrix(p, n, n);
                contest.ours(our_determinant, a);
                contest.peer(FLINT, flint::prime_determinant, a);
            });
            add_row(path("small-solve", p, n), 1, [=](Contest &contest) {
                const Matrix a = random_matrix(p, n, n), b = random_matrix(p, n, 1);
                contest.ours(our_solve, a, b);
                contest.peer(FLINT, flint::solve, a, b);
            });
            constexpr size_t COUNT = 1000;
            const double target = p == P16 && (n == 4 || n == 8) ? 5 : 1;
            add_row(path("batch-product", p, n), target, [=](Contest &contest) {
                const Matrix a = random_matrix(p, COUNT * n, n), b = random_matrix(p, COUNT * n, n);
                contest.ours(our_products, a, b);
                contest.peer(FLINT, flint::products, a, b);
            });
            add_row(path("batch-det", p, n), target, [=](Contest &contest) {
                const Matrix a = random_matrix(p, COUNT * n, n);
                contest.ours(our_determinants, a);
                contest.peer(FLINT, flint::determinants, a);
            });
        }
    for (const uint64_t p : {P8, P16, P61})
        for (const size_t n : {2, 8, 32, 64, 256})
            for (const unsigned bits : {8, 16, 64})
                add_row(path("power", p, n, bits), 1, [=](Contest &contest) {
                    const Matrix a = random_matrix(p, n, n);
                    const uint64_t e = (random_word() | 1ULL << 63) >> (64 - bits);
                    contest.ours(our_power, a, e);
                    contest.peer(FLINT, flint::power, a, e);
                });
}

// Our time includes packing bytes to bits and back; M4RI's does not.
void add_bit_rows() {
    for (const auto &[m, n] : {std::pair<size_t, size_t>{768, 3488}, {4096, 4096}, {256, 512}}) {
        const std::string shape = path(m) + "x" + path(n);
        const double target = m > 256 ? 1.5 : 1;
        add_row(path("rref-m4ri", shape), target, [m = m, n = n](Contest &contest) {
            const Matrix a = random_matrix(2, m, n);
            contest.ours(our_bit_rref, a);
            contest.peer(M4RI, m4ri::rref, a, false);
            contest.peer("M4RI (PLUQ)", m4ri::rref, a, true);
        });
        add_row(path("solve-m4ri", shape), target, [m = m, n = n](Contest &contest) {
            const Matrix a = random_matrix(2, m, n);
            const Side image = ours::matvec(a, random_matrix(2, n, 1));
            image.run();
            const Matrix b{2, m, 1, image.result()};
            contest.ours(our_solve, a, b);
            contest.peer(M4RI, m4ri::solve, a, b);
        });
        add_row(path("nullspace-m4ri", shape), target, [m = m, n = n](Contest &contest) {
            const Matrix a = random_matrix(2, m, n);
            contest.ours(our_bit_nullspace, a);
            contest.peer(M4RI, m4ri::nullspace, a);
        });
    }
}

const Family reuse(add_reuse_rows), small(add_small_rows), bits(add_bit_rows);

} // namespace

// Rank, inverse and characteristic polynomial.
#include "sides/dense.h"

#include <stdexcept>

#include "harness/input.h"
#include "harness/writing.h"
#include "rows/scaling.h"
#include "sides/ours.h"

namespace {

// The side that `make` builds from the modulus, n and the cells of the square matrix `a`.
template <class Make> Side on_square(const Matrix &a, Make make, int width = 0) {
    return ours::with_width(width ? width : ours::width_of(a.p), [&](auto zero) {
        return make(zero, ours::modulus(a.p), a.rows, Array<decltype(zero)>(a.cells));
    });
}

Side rank_in_width(const Matrix &a, int width) {
    const auto make = [](auto zero, ours::Mod mod, size_t n, auto A) {
        using E = decltype(zero);
        const Array<size_t> rank(1);
        return writing(rank, [=] { ours::check(MB_OF(E, _rank)(mod.get(), n, n, rank.data(), A.data(), n, 1)); });
    };
    return on_square(a, make, width);
}

Side our_rank(const Matrix &a) { return rank_in_width(a, 0); }

Side our_inverse(const Matrix &a) {
    return on_square(a, [](auto zero, ours::Mod mod, size_t n, auto A) {
        using E = decltype(zero);
        const Array<E> X(n * n);
        return writing(X, [=] { ours::check(MB_OF(E, _inv)(mod.get(), n, X.data(), n, 1, A.data(), n, 1)); });
    });
}

Side our_charpoly(const Matrix &a) {
    return on_square(a, [](auto zero, ours::Mod mod, size_t n, auto A) {
        using E = decltype(zero);
        const Array<E> f(n + 1);
        return writing(f, [=] { ours::check(MB_OF(E, _charpoly)(mod.get(), n, f.data(), A.data(), n, 1)); });
    });
}

Values evaluate(const Side &side) {
    side.run();
    return side.result();
}

Matrix random_invertible(uint64_t p, size_t n) {
    constexpr int TRIES = 100; // even mod 2, more than a quarter of all matrices are invertible
    for (int i = 0; i < TRIES; i++) {
        Matrix a = random_matrix(p, n, n);
        if (evaluate(our_rank(a))[0] == n) return a;
    }
    throw std::runtime_error("our rank calls every random matrix singular");
}

Matrix random_half_rank(uint64_t p, size_t n) {
    const Values cells = evaluate(ours::product(random_matrix(p, n, n / 2), random_matrix(p, n / 2, n)));
    return {p, n, n, {cells.begin(), cells.end()}};
}

double cube(size_t n) { return double(n) * n * n; }

void rank_of(Contest &contest, const Matrix &a) {
    contest.work = cube(a.rows) / 3;
    contest.ours(our_rank, a);
    contest.peer(FFLAS_FFPACK, fflas::rank, a);
    contest.peer(FLINT, flint::rank, a);
    contest.peer(NTL_PEER, ntl::rank, a);
    if (a.p == 2) contest.add(M4RI, Role::Yardstick, m4ri::rank, a);
}

void add_rank_row(uint64_t p, size_t n, double target) {
    add_row(path("rank", p, n), target, [=](Contest &contest) { rank_of(contest, random_matrix(p, n, n)); });
}

void add_half_rank_row(uint64_t p, size_t n) {
    add_row(path("rank-half", p, n), 1, [=](Contest &contest) { rank_of(contest, random_half_rank(p, n)); });
}

void add_inverse_row(uint64_t p, size_t n, double target) {
    add_row(path("inverse", p, n), target, [=](Contest &contest) {
        const Matrix a = random_invertible(p, n);
        contest.work = cube(n);
        contest.ours(our_inverse, a);
        contest.peer(FFLAS_FFPACK, fflas::inverse, a);
        contest.peer("FFLAS-FFPACK (LU)", fflas::inverse_by_lu, a);
        contest.peer(FLINT, flint::inverse, a);
        contest.peer(NTL_PEER, ntl::inverse, a);
        if (p == 2) contest.add(M4RI, Role::Yardstick, m4ri::inverse, a);
    });
}

void add_charpoly_row(uint64_t p, size_t n, double target) {
    add_row(path("charpoly", p, n), target, [=](Contest &contest) {
        const Matrix a = random_matrix(p, n, n);
        contest.work = cube(n);
        contest.ours(our_charpoly, a);
        contest.peer(FFLAS_FFPACK, fflas::charpoly, a, false);
        contest.peer("FFLAS-FFPACK (LU-Krylov)", fflas::charpoly, a, true);
        contest.peer(FLINT, flint::charpoly, a);
        contest.peer(NTL_PEER, ntl::charpoly, a);
    });
}

// Our time includes packing bytes to bits; M4RI's does not.
void add_m4ri_row(const char *name, size_t n, Side (*our_side)(const Matrix &), Side (*their_side)(const Matrix &)) {
    add_row(path(name, 2, n), NO_TARGET, [=](Contest &contest) {
        const Matrix a = random_invertible(2, n);
        contest.ours(our_side, a);
        contest.peer(M4RI, their_side, a);
    });
}

// A small modulus in 64-bit elements may take a quarter longer than in 32-bit ones.
void add_width_row(uint64_t p, size_t n) {
    add_row(path("wide-cells", "rank", p, n), 1 / 1.25, [=](Contest &contest) {
        const Matrix a = random_matrix(p, n, n);
        for (const int width : {64, 32}) contest.variant("MB" + path(width), rank_in_width, a, width);
    });
}

Side rank_task(Contest &contest, uint64_t p, size_t n) {
    contest.work = cube(n) / 3;
    return our_rank(random_matrix(p, n, n));
}

const Family family([] {
    add_rank_row(P8, 2048, 4);
    add_rank_row(P16, 2048, 3);
    add_rank_row(P31, 1024, 5.5);
    add_inverse_row(P8, 1024, 2.5);
    add_inverse_row(P16, 1024, 2.5);
    add_inverse_row(P31, 1024, 6);
    add_charpoly_row(P16, 500, 3);

    add_rank_row(P61, 1024, 2.5);
    add_inverse_row(P61, 512, 2.5);
    add_charpoly_row(P61, 300, 2.5);
    for (const uint64_t p : {P16, P31}) add_width_row(p, 1024);

    add_rank_row(2, 2048, 1);
    add_inverse_row(2, 1024, 1);
    add_charpoly_row(2, 256, 1);
    add_m4ri_row("rank-m4ri", 2048, our_rank, m4ri::rank);
    add_m4ri_row("inverse-m4ri", 1024, our_inverse, m4ri::inverse);

    for (const uint64_t p : USUAL_PRIMES) add_half_rank_row(p, 1024);
    for (const auto add_small_row : {add_rank_row, add_inverse_row})
        for (const size_t n : {16, 64, 256}) add_small_row(2, n, 1);
    for (const auto add_small_row : {add_rank_row, add_inverse_row, add_charpoly_row})
        for (const uint64_t p : {P8, P16, P31, P61})
            for (const size_t n : {2, 4, 8, 16, 64, 256}) add_small_row(p, n, 1);

    for (const uint64_t p : USUAL_PRIMES) {
        add_threads_row("rank", rank_task, p, 2048, 1.7);
        add_loaded_row("rank", rank_task, p, 2048);
        for (const size_t n : {64, 256}) add_threads_row("rank", rank_task, p, n, NO_SLOWER);
        add_growth_rows("rank", rank_task, p, 2);
    }
});

} // namespace

// The matrix product beside the peers: the target rows, thin shapes, and sweeps over p and n.
#include "harness/input.h"
#include "harness/row.h"
#include "sides/blas.h"
#include "sides/ours.h"

namespace {

// Adds our side of a random product, and returns the operands for the peers.
std::pair<Matrix, Matrix> start(Contest &contest, uint64_t p, size_t m, size_t n, size_t k) {
    Matrix a = random_matrix(p, m, k), b = random_matrix(p, k, n);
    contest.work = double(m) * n * k;
    contest.ours(ours::product, a, b);
    return {std::move(a), std::move(b)};
}

void square(Contest &contest, uint64_t p, size_t n) {
    const auto [a, b] = start(contest, p, n, n, n);
    contest.peer(FFLAS_FFPACK, fflas::product, a, b);
    contest.peer(FLINT, flint::product, a, b);
    contest.peer(NTL_PEER, ntl::product, a, b);
    if (p == 2) contest.add(M4RI, Role::Yardstick, m4ri::product, a, b);
    contest.add("sgemm", Role::Yardstick, openblas::sgemm, a, b);
    contest.add("dgemm", Role::Yardstick, openblas::dgemm, a, b);
}

void add_target_rows() {
    const struct {
        uint64_t p;
        size_t n;
        double target;
    } rows[] = {{2, 2048, 30},
                {3, 2048, 8},
                {13, 2048, 3},
                {P8, 2048, by_kernel(2.2, 5)},
                {P8, 64, 1.5},
                {P16, 2048, by_kernel(2.6, 3.3)},
                {P16, 64, by_kernel(2, 2.2)},
                {8388593, 2048, by_kernel(1.5, 2.5)},
                {998244353, 1024, by_kernel(3, 2.5)},
                {P31, 1024, by_kernel(5, 3)},
                {P31, 64, 5},
                {P32, 1024, 5},
                {P40, 1024, 2.5},
                {P50, 1024, 2},
                {P61, 1024, 2},
                {P64, 1024, 2},
                {P61, 64, 1.5}};
    for (const auto row : rows)
        add_row(path("product", row.p, row.n), row.target, [=](Contest &contest) { square(contest, row.p, row.n); });

    // Our time includes packing bytes to bits and back; M4RI's does not.
    add_row(path("product-m4ri", 2, 2048), 1, [](Contest &contest) {
        const auto [a, b] = start(contest, 2, 2048, 2048, 2048);
        contest.peer(M4RI, m4ri::product, a, b);
    });
}

void add_thin_row(uint64_t p, size_t m, size_t n, size_t k) {
    add_row(path("thin", p, path(m) + "x" + path(n) + "x" + path(k)), 1, [=](Contest &contest) {
        const auto [a, b] = start(contest, p, m, n, k);
        contest.peer(FFLAS_FFPACK, fflas::product, a, b);
        contest.peer(FLINT, flint::product, a, b);
    });
}

// Named m x n x k, for an m by k matrix times a k by n one.
void add_thin_rows() {
    constexpr size_t LONG = 2048;
    for (const uint64_t p : USUAL_PRIMES) {
        for (const size_t thin : {1, 2, 4, 8, 16}) {
            add_thin_row(p, thin, LONG, LONG);
            add_thin_row(p, LONG, thin, LONG);
            add_thin_row(p, LONG, LONG, thin);
        }
    }
}

void add_sweeps() {
    constexpr size_t N = 1024;
    for (const unsigned bits : {2, 4, 5, 6, 8, 10, 12, 14, 16, 20, 23, 26, 28, 31, 32})
        add_row(path("sweep-bits", N, bits), NO_TARGET,
                [=](Contest &contest) { square(contest, ours::prime_below(uint64_t(1) << bits), N); });
    for (const uint64_t p : USUAL_PRIMES)
        for (size_t n = 4; n <= 2 * N; n *= 2)
            add_row(path("sweep-n", p, n), NO_TARGET, [=](Contest &contest) { square(contest, p, n); }).slow = n > N;
}

// The shapes at which 64-bit elements change their method, for the largest prime of so many bits.
void add_wide_rows() {
    for (const unsigned bits : {40, 50, 55, 61, 64}) {
        const auto add_shape = [=](const char *name, const std::string &label, size_t m, size_t n, size_t k) {
            add_row(path(name, bits, label), 1, [=](Contest &contest) {
                const auto [a, b] = start(contest, ours::prime_below(-1ULL >> (64 - bits)), m, n, k);
                contest.peer(FLINT, flint::product, a, b);
                contest.peer(NTL_PEER, ntl::product, a, b);
            });
        };
        for (size_t n = 4; n <= 512; n *= 2) add_shape("wide-sizes", path(n), n, n, n);
        for (const size_t thin : {1, 2, 4, 16}) {
            add_shape("wide-thin", "rows-" + path(thin), thin, 1024, 1024);
            add_shape("wide-thin", "columns-" + path(thin), 1024, thin, 1024);
            add_shape("wide-thin", "terms-" + path(thin), 1024, 1024, thin);
        }
    }
}

const Family targets(add_target_rows), thin(add_thin_rows), sweeps(add_sweeps), wide(add_wide_rows);

} // namespace

// Levels 1 and 2 beside the peers.
#include "harness/input.h"
#include "harness/row.h"
#include "sides/blas.h"
#include "sides/ours.h"

namespace {

constexpr size_t LENGTH = 16384, SHORT_LENGTH = 8, MATRIX_SIZE = 2048;

void axpy(Contest &contest, uint64_t p, size_t n, Role fflas_role) {
    const Matrix x = random_matrix(p, n, 1), y = random_matrix(p, n, 1);
    const uint64_t alpha = random_scalar(p);
    contest.work = n;
    contest.ours(ours::axpy, y, alpha, x);
    contest.add(FFLAS_FFPACK, fflas_role, fflas::axpy, y, alpha, x);
    contest.peer(FLINT, flint::axpy, y, alpha, x);
}

void add_axpy_row(uint64_t p, double target) {
    add_row(path("axpy", p, LENGTH), target, [=](Contest &contest) { axpy(contest, p, LENGTH, Role::Peer); });
}

// The cost of a call with all its checks: at most twice FLINT's, which has none.
void add_short_axpy_row(uint64_t p) {
    add_row(path("axpy", p, SHORT_LENGTH), 0.5,
            [=](Contest &contest) { axpy(contest, p, SHORT_LENGTH, Role::Yardstick); });
}

void add_dot_row(uint64_t p, size_t n, double target) {
    add_row(path("dot", p, n), target, [=](Contest &contest) {
        const Matrix x = random_matrix(p, n, 1), y = random_matrix(p, n, 1);
        contest.work = n;
        contest.ours(ours::dot, x, y);
        contest.peer(FFLAS_FFPACK, fflas::dot, x, y);
        contest.peer(FLINT, flint::dot, x, y);
        contest.peer(NTL_PEER, ntl::dot, x, y);
    });
}

void add_matvec_row(uint64_t p, size_t n, double target) {
    add_row(path("matvec", p, n), target, [=](Contest &contest) {
        const Matrix a = random_matrix(p, n, n), x = random_matrix(p, n, 1);
        contest.work = a.cells.size();
        contest.ours(ours::matvec, a, x);
        contest.peer(FFLAS_FFPACK, fflas::matvec, a, x);
        contest.peer(FLINT, flint::matvec, a, x);
        contest.peer(NTL_PEER, ntl::matvec, a, x);
    });
}

const Family family([] {
    add_axpy_row(P8, 4);
    add_axpy_row(P16, 3.5);
    add_axpy_row(P31, 10);
    for (const uint64_t p : USUAL_PRIMES) add_short_axpy_row(p);
    add_dot_row(P8, LENGTH, 4);
    add_dot_row(P16, LENGTH, 3);
    add_dot_row(P31, LENGTH, by_kernel(1.7, 2));
    for (const uint64_t p : USUAL_PRIMES) add_matvec_row(p, MATRIX_SIZE, 3.5);
    add_axpy_row(P61, 1.5);
    add_dot_row(P61, LENGTH, 1.1);
    add_matvec_row(P61, MATRIX_SIZE, 1.1);
    for (const uint64_t p : {P40, P64}) add_axpy_row(p, 1), add_dot_row(p, LENGTH, 1), add_matvec_row(p, MATRIX_SIZE, 1);
    for (const uint64_t p : USUAL_PRIMES) add_dot_row(p, 64, NO_TARGET);
    for (const uint64_t p : USUAL_PRIMES) add_matvec_row(p, 16, NO_TARGET);
});

} // namespace

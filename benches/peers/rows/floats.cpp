// Products and solutions in any precision, beside FLINT's nfloat and arb and a plain loop over MPFR.
#include "sides/floats.h"

#include <cmath>

#include "harness/input.h"
#include "harness/row.h"
#include "sides/ours.h"

namespace {

// Uniform in [-1, 1].
Floats random_floats(size_t rows, size_t cols, long precision) {
    const Floats x(rows, cols, precision);
    gmp_randstate_t state;
    gmp_randinit_default(state);
    gmp_randseed_ui(state, random_word());
    for (mpfr_ptr cell = x.at(0, 0); cell < x.at(rows, 0); cell++) {
        mpfr_urandom(cell, state, MPFR_RNDN);
        mpfr_setsign(cell, cell, random_word() % 2, MPFR_RNDN);
    }
    gmp_randclear(state);
    return x;
}

template <class Run> Side leaving(const Floats &c, Run run) {
    return {run, [=] { return doubles(c.rows, c.cols, [&](size_t i, size_t j) { return mpfr_get_d(c.at(i, j), MPFR_RNDN); }); }};
}

MBMP *cells(const Floats &x) { return reinterpret_cast<MBMP *>(x.cells.get()); }

Side our_product(const Floats &a, const Floats &b) {
    const Floats c(a.rows, b.cols, a.precision);
    return leaving(c, [=] { ours::check(MBMP_mulmm(c.rows, c.cols, a.cols, cells(c), c.cols, 1, cells(a), a.cols, 1, cells(b), b.cols, 1)); });
}

Side our_solution(const Floats &a, const Floats &b) {
    const Floats x(b.rows, b.cols, a.precision);
    return leaving(x, [=] { ours::check(MBMP_solve(x.rows, x.cols, cells(x), x.cols, 1, cells(a), a.cols, 1, cells(b), b.cols, 1)); });
}

Side plain_product(const Floats &a, const Floats &b) {
    const Floats c(a.rows, b.cols, a.precision);
    return leaving(c, [=] {
        for (size_t t = 0; t < c.rows * c.cols; t++) {
            mpfr_ptr sum = c.at(0, t);
            mpfr_set_zero(sum, 1);
            for (size_t l = 0; l < a.cols; l++) mpfr_fma(sum, a.at(t / c.cols, l), b.at(l, t % c.cols), sum, MPFR_RNDN);
        }
    });
}

// Four doubles for each number, which lose at most its last bits.
Side quad_double_product(const Floats &a, const Floats &b) {
    const size_t n = a.rows;
    const Array<MBQD> A(n * n), B(n * n), C(n * n);
    const Floats rest(1, 1, a.precision);
    for (const auto &[from, to] : {std::pair{a, A}, {b, B}})
        for (size_t t = 0; t < n * n; t++) {
            mpfr_set(rest.at(0, 0), from.at(0, t), MPFR_RNDN);
            for (double &part : to.data()[t].x) mpfr_sub_d(rest.at(0, 0), rest.at(0, 0), part = mpfr_get_d(rest.at(0, 0), MPFR_RNDN), MPFR_RNDN);
        }
    return {[=] { ours::check(MBQD_mulmm(n, n, n, C.data(), n, 1, A.data(), n, 1, B.data(), n, 1)); },
            [=] { return doubles(n, n, [&](size_t i, size_t j) { return C.data()[i * n + j].x[0]; }); }};
}

// Doubles of one sign differ in their bits by the steps between them.
bool close(const Values &first, const Values &second) {
    return std::equal(first.begin(), first.end(), second.begin(), [](uint64_t x, uint64_t y) { return x - y + 1 <= 2; });
}

void add_product(long bits, size_t n, double target) {
    add_row(path("float-product", bits, n), target, [=](Contest &contest) {
        const Floats a = random_floats(n, n, bits), b = random_floats(n, n, bits);
        contest.agree = close;
        contest.ours(our_product, a, b);
        contest.peer("FLINT nfloat", flint::nfloat_product, a, b);
        contest.peer("FLINT arb", flint::arb_product, a, b);
        if (n <= 128) contest.peer("MPFR loop", plain_product, a, b);
    });
}

void add_solution(long bits, size_t n, double target) {
    add_row(path("float-solve", bits, n), target, [=](Contest &contest) {
        const Floats a = random_floats(n, n, bits), b = random_floats(n, 1, bits);
        contest.agree = close;
        contest.ours(our_solution, a, b);
        contest.peer("FLINT arb", flint::arb_solution, a, b);
        contest.add("FLINT nfloat", Role::Yardstick, flint::nfloat_solution, a, b);
    });
}

// Each cell is multiplied by 2^exponent(i, j), or cleared where that is NaN. It may take three times as long as random input.
void add_structured(const char *name, double (*exponent)(double, double)) {
    add_row(path("float-spread", name, 256), 1.0 / 3, [=](Contest &contest) {
        const Floats a = random_floats(256, 256, 256), plain = random_floats(256, 256, 256);
        for (size_t t = 0; t < a.rows * a.cols; t++) {
            const double e = exponent(t / a.cols, t % a.cols);
            std::isnan(e) ? mpfr_mul_ui(a.at(0, t), a.at(0, t), 0, MPFR_RNDN) : mpfr_mul_2si(a.at(0, t), a.at(0, t), e, MPFR_RNDN);
        }
        contest.variant(name, [&] { return Side{our_product(a, a).run}; });
        contest.variant("random", [&] { return Side{our_product(plain, plain).run}; });
    });
}

const Family family([] {
    add_product(256, 512, 3);
    add_product(1024, 256, 4);
    for (const long bits : {128, 256, 1024, 8192})
        for (const size_t n : {4, 16, bits < 8192 ? 128 : 64}) add_product(bits, n, 1);
    add_solution(256, 512, 3);
    add_solution(1024, 256, 3);
    for (const long bits : {128, 8192}) add_solution(bits, 64, 1);
    add_row("extended/quad-double-nfloat/512", 2.5, [](Contest &contest) {
        const Floats a = random_floats(512, 512, 212), b = random_floats(512, 512, 212);
        contest.agree = close;
        contest.ours(quad_double_product, a, b);
        contest.peer("FLINT nfloat", flint::nfloat_product, a, b);
    });
    add_structured("graded", [](double i, double j) { return 1000 * i - 700 * j; });
    add_structured("huge-cell", [](double i, double j) { return i == 3 && j == 5 ? 1e6 : 0; });
    add_structured("triangle", [](double i, double j) { return i <= j ? 0 : NAN + 0.0; });
    add_structured("decay", [](double i, double j) { return -std::abs(i - j); });
});

} // namespace

// Exact solutions and determinants, beside FLINT.
#include <flint/fmpq.h>
#include <flint/fmpz.h>
#include <flint/fmpz_mat.h>

#include <cmath>

#include "harness/input.h"
#include "harness/row.h"
#include "sides/ours.h"

namespace {

// Whole numbers, row by row. Those of 53 bits reach MBLAS times 2^-52, as random doubles in [-1, 1).
struct Integers {
    size_t rows, cols;
    std::vector<int64_t> cells;
};

Integers random_integers(size_t rows, size_t cols, int bits) {
    Integers x{rows, cols, std::vector<int64_t>(rows * cols)};
    for (int64_t &cell : x.cells) cell = static_cast<int64_t>(random_word()) >> (64 - bits);
    return x;
}

// The sides are compared by hashes of the decimal text of up to 100 entries.
template <class Text> Values sample(size_t rows, size_t cols, Text text) {
    Values hashes;
    for (size_t t = 0; t < rows * cols; t += rows * cols / 100 + 1)
        hashes.push_back(std::hash<std::string>()(text(t / cols, t % cols)));
    return hashes;
}

// The side whose `run` makes a rows x cols handle.
template <class Run> Side making_rationals(size_t rows, size_t cols, Run run) {
    const auto X = std::make_shared<std::shared_ptr<MBRationals>>();
    const auto text = [=](size_t i, size_t j) {
        size_t len;
        ours::check(MB_rationals_get_str(&len, nullptr, 0, X->get(), i, j));
        std::string entry(len, ' ');
        ours::check(MB_rationals_get_str(&len, entry.data(), len + 1, X->get(), i, j));
        return entry;
    };
    const auto call = [=] {
        MBRationals *made;
        X->reset();
        ours::check(run(&made));
        X->reset(made, MB_rationals_free);
    };
    return {call, [=] { return sample(rows, cols, text); }};
}

Side our_solution(const Integers &a, const Integers &b, bool doubles) {
    const size_t n = a.rows, r = b.cols;
    const Array<int64_t> A(a.cells), B(b.cells);
    if (!doubles)
        return making_rationals(n, r, [=](MBRationals **X) { return MB_exact_solve_i64(n, r, X, A.data(), n, 1, B.data(), r, 1); });
    const Array<double> F(a.cells), G(b.cells);
    for (const Array<double> &x : {F, G})
        for (size_t t = 0; t < x.size(); t++) x.data()[t] = std::ldexp(x.data()[t], -52);
    return making_rationals(n, r, [=](MBRationals **X) { return MB_exact_solve_f64(n, r, X, F.data(), n, 1, G.data(), r, 1); });
}

Side our_determinant(const Integers &a) {
    const size_t n = a.rows;
    const Array<int64_t> A(a.cells);
    return making_rationals(1, 1, [=](MBRationals **det) { return MB_exact_det_i64(n, det, A.data(), n, 1); });
}

using Fmpz = std::shared_ptr<fmpz_mat_struct>;

Fmpz store(const Integers &x) {
    const Fmpz stored(new fmpz_mat_struct, [](fmpz_mat_struct *old) {
        fmpz_mat_clear(old);
        delete old;
    });
    fmpz_mat_init(stored.get(), x.rows, x.cols);
    for (size_t t = 0; t < x.cells.size(); t++) fmpz_set_si(fmpz_mat_entry(stored.get(), t / x.cols, t % x.cols), x.cells[t]);
    return stored;
}

std::string lowest_terms(const fmpz_t numerator, const fmpz_t denominator) {
    fmpq_t fraction;
    fmpq_init(fraction);
    fmpq_set_fmpz_frac(fraction, numerator, denominator);
    char *printed = fmpq_get_str(nullptr, 10, fraction);
    const std::string text = printed;
    flint_free(printed);
    fmpq_clear(fraction);
    return text;
}

// These functions, like MBLAS, give numerators over a common denominator.
Side flint_solution(decltype(&fmpz_mat_solve) solve, const Integers &a, const Integers &b) {
    const Fmpz A = store(a), B = store(b), X = store(b), D = store({1, 1, {1}});
    const auto text = [=](size_t i, size_t j) { return lowest_terms(fmpz_mat_entry(X.get(), i, j), D->entries); };
    return {[=] { solve(X.get(), D->entries, A.get(), B.get()); }, [=] { return sample(X->r, X->c, text); }};
}

Side flint_determinant(const Integers &a) {
    const Fmpz A = store(a), D = store({1, 2, {1, 1}});
    const auto text = [=](size_t, size_t) { return lowest_terms(D->entries, D->entries + 1); };
    return {[=] { fmpz_mat_det(D->entries, A.get()); }, [=] { return sample(1, 1, text); }};
}

// A generous limit, so that the peak memory is shown: 40 times the input and 3 times the answer.
size_t memory_limit(size_t n, size_t sides, int bits) { return 40 * 8 * n * (n + sides) + 3 * n * sides * n * (bits + 5) / 8; }

Row &add_solution(const char *name, double target, size_t n, size_t sides, int bits) {
    return add_row(path("exact", name, n), target, [=](Contest &contest) {
        const Integers a = random_integers(n, n, bits), b = random_integers(n, sides, bits);
        contest.workspace_limit = memory_limit(n, sides, bits);
        contest.ours(our_solution, a, b, bits == 53);
        // FLINT's own choice of method is slow for many sides.
        contest.peer(FLINT, flint_solution, sides < n ? fmpz_mat_solve : fmpz_mat_solve_multi_mod_den, a, b);
    });
}

const Family family([] {
    add_solution("solve", 2, 500, 1, 20);
    add_solution("solve", NO_TARGET, 20, 1, 20);
    add_solution("solve-doubles", NO_TARGET, 1000, 1, 53).slow = true;
    add_solution("solve-8-sides", NO_TARGET, 200, 8, 20);
    add_solution("solve-n-sides", NO_TARGET, 200, 200, 20);
    add_row("exact/det/500", NO_TARGET, [](Contest &contest) {
        const Integers a = random_integers(500, 500, 20);
        contest.workspace_limit = memory_limit(500, 1, 20);
        contest.ours(our_determinant, a);
        contest.peer(FLINT, flint_determinant, a);
    });
    add_row("threads/exact-n-sides/200", 1.7, [](Contest &contest) {
        const Integers a = random_integers(200, 200, 20), b = random_integers(200, 200, 20);
        contest.variant("2 threads", ours::on_threads, 2, our_solution(a, b, false));
        contest.variant("1 thread", ours::on_threads, 1, our_solution(a, b, false));
    });
});

} // namespace

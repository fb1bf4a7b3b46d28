// Exact linear algebra on doubles and on integers, beside FLINT and PARI.
#include <cmath>

#include "harness/input.h"
#include "harness/row.h"
#include "sides/integers.h"
#include "sides/ours.h"

namespace {

mpz_class random_integer(int bits) {
    if (bits <= 64) return static_cast<long>(random_word()) >> (64 - bits);
    return (random_integer(bits - 64) << 64) + static_cast<unsigned long>(random_word());
}

template <class Cell> Integers integers(size_t rows, size_t cols, Cell cell) {
    Integers x{rows, cols, {}};
    for (size_t t = 0; t < rows * cols; t++) x.cells.emplace_back(cell(t / cols, t % cols));
    return x;
}

Integers random_integers(size_t rows, size_t cols, int bits) {
    return integers(rows, cols, [=](size_t, size_t) { return random_integer(bits); });
}

// By `steps` additions of one row to another, and their inverses on the columns.
Integers conjugate(Integers a, size_t steps) {
    const size_t n = a.rows;
    while (steps--) {
        const size_t j = random_word() % n, k = (j + 1 + random_word() % (n - 1)) % n;
        const int sign = random_word() % 2 ? 1 : -1;
        for (size_t t = 0; t < n; t++) a.at(j, t) += sign * a.at(k, t);
        for (size_t t = 0; t < n; t++) a.at(t, k) -= sign * a.at(t, j);
    }
    return a;
}

// Six companion blocks of degrees 5, 5, 10, 10, 15 and 15, each dividing the next, in another basis.
Integers with_repeated_factors() {
    Integers a = integers(60, 60, [](size_t, size_t) { return 0; });
    std::vector<mpz_class> f = {1};
    for (size_t block = 0, first = 0; block < 6; block++, first += f.size() - 1) {
        if (block % 2 == 0) {
            const Integers g = random_integers(1, 5, 3);
            std::vector<mpz_class> product(f.size() + 5);
            for (size_t i = 0; i < f.size(); i++)
                for (size_t j = 0; j <= 5; j++) product[i + j] += j < 5 ? f[i] * g.cells[j] : f[i];
            f = product;
        }
        for (size_t i = 0; i + 1 < f.size(); i++) {
            if (i > 0) a.at(first + i, first + i - 1) = 1;
            a.at(first + i, first + f.size() - 2) = -f[i];
        }
    }
    return conjugate(a, 240);
}

// The side whose `run` makes a handle.
template <class Run> Side making_rationals(Run run) {
    const auto X = std::make_shared<std::shared_ptr<MBRationals>>();
    const auto entry = [=](size_t i, size_t j) {
        mpz_t num, den;
        ours::check(MB_rationals_get_z(reinterpret_cast<MBZ *>(num), reinterpret_cast<MBZ *>(den), X->get(), i, j));
        return mpq_class(mpz_class(num), mpz_class(den));
    };
    const auto call = [=] {
        MBRationals *made;
        X->reset();
        ours::check(run(&made));
        X->reset(made, MB_rationals_free);
    };
    const auto result = [=] {
        size_t rows, cols;
        ours::check(MB_rationals_shape(&rows, &cols, X->get()));
        return sample(rows, cols, entry);
    };
    return {call, result};
}

Side unchecked(Side side) { return {side.run}; }

const MBZ *cells(const Integers &x) { return reinterpret_cast<const MBZ *>(x.cells.data()); }

template <class T> Array<T> scaled(const Integers &x, int exponent = 0) {
    const Array<T> values(x.cells.size());
    for (size_t t = 0; t < values.size(); t++) values.data()[t] = static_cast<T>(std::ldexp(x.cells[t].get_d(), exponent));
    return values;
}

Side solution_of_doubles(size_t n, size_t r, Array<double> A, Array<double> B) {
    return making_rationals([=](MBRationals **X) { return MB_exact_solve_f64(n, r, X, A.data(), n, 1, B.data(), r, 1); });
}

// Entries of 53 bits reach MBLAS times 2^-52, as random doubles in [-1, 1).
Side our_solution(const Integers &a, const Integers &b, bool doubles) {
    const size_t n = a.rows, r = b.cols;
    if (doubles) return solution_of_doubles(n, r, scaled<double>(a, -52), scaled<double>(b, -52));
    const Array<int64_t> A = scaled<int64_t>(a), B = scaled<int64_t>(b);
    return making_rationals([=](MBRationals **X) { return MB_exact_solve_i64(n, r, X, A.data(), n, 1, B.data(), r, 1); });
}

Side determinant_of_words(const Integers &a) {
    const Array<int64_t> A = scaled<int64_t>(a);
    return making_rationals([=, n = a.rows](MBRationals **det) { return MB_exact_det_i64(n, det, A.data(), n, 1); });
}

Side determinant_of_doubles(const Integers &a) {
    const Array<double> A = scaled<double>(a, -52);
    return making_rationals([=, n = a.rows](MBRationals **det) { return MB_exact_det_f64(n, det, A.data(), n, 1); });
}

Side our_product(const Integers &a, const Integers &b) {
    return making_rationals([=](MBRationals **C) {
        return MB_exact_mulmm_z(a.rows, b.cols, a.cols, C, cells(a), a.cols, 1, cells(b), b.cols, 1);
    });
}

Side our_determinant(const Integers &a) {
    return making_rationals([=](MBRationals **det) { return MB_exact_det_z(a.rows, det, cells(a), a.cols, 1); });
}

Side our_charpoly(const Integers &a) {
    return making_rationals([=](MBRationals **f) { return MB_exact_charpoly_z(a.rows, f, cells(a), a.cols, 1); });
}

Side our_nullspace(const Integers &a) {
    return making_rationals([=](MBRationals **N) { return MB_exact_nullspace_z(a.rows, a.cols, N, cells(a), a.cols, 1); });
}

Side our_frobenius(const Integers &a, bool with_basis) {
    const Array<size_t> degrees(a.rows);
    return making_rationals([=](MBRationals **f) {
        size_t count;
        MBRationals *V = nullptr;
        const int status = MB_exact_frobenius_z(a.rows, &count, degrees.data(), f, with_basis ? &V : nullptr, cells(a), a.cols, 1);
        MB_rationals_free(V);
        return status;
    });
}

// A generous limit, so that the peak memory is shown: 40 times the input and 3 times the answer.
size_t memory_limit(size_t n, size_t sides, int bits) { return 40 * 8 * n * (n + sides) + 3 * n * sides * n * (bits + 5) / 8; }

Row &add_solution(const char *name, double target, size_t n, size_t sides, int bits) {
    return add_row(path("exact", name, n), target, [=](Contest &contest) {
        const Integers a = random_integers(n, n, bits), b = random_integers(n, sides, bits);
        contest.workspace_limit = memory_limit(n, sides, bits);
        contest.ours(our_solution, a, b, bits == 53);
        contest.peer(FLINT, flint::integer_solution, a, b);
    });
}

using Input = std::function<Integers()>;
using Task = Side (*)(const Integers &);

Input random_input(size_t rows, size_t cols, int bits) { return [=] { return random_integers(rows, cols, bits); }; }

void add_product(const std::string &name, double target, Input left, Input right) {
    add_row(path("integer-product", name), target, [=](Contest &contest) {
        const Integers a = left(), b = right();
        contest.ours(our_product, a, b);
        contest.peer(FLINT, flint::integer_product, a, b);
    });
}

void add_task(const std::string &name, double target, Task our_side, Task their_side, Input input) {
    add_row("integer-" + name, target, [=](Contest &contest) {
        const Integers a = input();
        contest.ours(our_side, a);
        contest.peer(FLINT, their_side, a);
    });
}

void add_random_rows() {
    using Case = std::tuple<int, size_t, double>;
    for (const auto &[bits, n, target] : {Case{200, 512, 2.5}, {2000, 128, 3}, {20, 512, 1}, {200, 4, 1}, {200, 32, 1}, {20000, 32, 1}})
        add_product(path(bits, n), target, random_input(n, n, bits), random_input(n, n, bits));
    for (const auto &[bits, n, target] : {Case{200, 200, 3}, {20, 4, 1}, {200, 30, 1}, {20000, 8, 1}})
        add_task(path("det", bits, n), target, our_determinant, flint::integer_determinant, random_input(n, n, bits));
    for (const auto &[bits, n, target] : {Case{20, 200, 5}, {20, 4, 1}, {200, 30, 1}})
        add_task(path("charpoly", bits, n), target, our_charpoly, flint::integer_charpoly, random_input(n, n, bits));
    add_task("nullspace/20/290x300", 3, our_nullspace, flint::integer_nullspace, random_input(290, 300, 20));
    add_task("nullspace/20/20x30", 1, our_nullspace, flint::integer_nullspace, random_input(20, 30, 20));
}

void add_structured_rows() {
    const Input lopsided = [] { return integers(128, 128, [](size_t i, size_t j) { return random_integer(i + j == 7 ? 20000 : 20); }); };
    const Input unimodular = [] {
        return conjugate(integers(150, 150, [](size_t i, size_t j) { return i == j ? 1 : i < j ? random_integer(2) : 0; }), 9000);
    };
    add_product("lopsided/128", 1, lopsided, lopsided);
    add_product("20x5000/128", 1, random_input(128, 128, 20), random_input(128, 128, 5000));
    add_task("det/unimodular/150", 1, our_determinant, flint::integer_determinant, unimodular);
    add_task("charpoly/unimodular/150", 1, our_charpoly, flint::integer_charpoly, unimodular);

    add_row("exact/solve-one-tiny-entry/300", 0.5, [](Contest &contest) {
        const Integers a = random_integers(300, 300, 53);
        const Array<double> tiny = scaled<double>(a, -52), plain = scaled<double>(a, -52);
        tiny.data()[1234] = 1e-300;
        const Array<double> b = scaled<double>(random_integers(300, 1, 53), -52);
        contest.variant("one 1e-300", unchecked, solution_of_doubles(300, 1, tiny, b));
        contest.variant("without it", unchecked, solution_of_doubles(300, 1, plain, b));
    });
    add_row("exact/solve-diagonal/400", NO_TARGET, [](Contest &contest) {
        const Integers a = integers(400, 400, [](size_t i, size_t j) { return mpz_class(i == j ? random_integer(53) : 0); });
        contest.workspace_limit = 32 << 20;
        contest.ours(our_solution, a, random_integers(400, 400, 53), true);
    });
    using Shape = std::pair<const char *, mpz_class (*)(size_t, size_t)>;
    for (const Shape &shape : {
             Shape{"scalar", [](size_t i, size_t j) { return mpz_class(i == j ? 0x1999999999999a : 0); }},
             Shape{"triangle", [](size_t i, size_t j) { return i <= j ? random_integer(53) : 0; }},
             Shape{"zero-row", [](size_t i, size_t) { return i != 77 ? random_integer(53) : 0; }},
         })
        add_row(path("exact", std::string("det-") + shape.first, 500), 10, [=](Contest &contest) {
            contest.variant(shape.first, unchecked, determinant_of_doubles(integers(500, 500, shape.second)));
            contest.variant("random", unchecked, determinant_of_doubles(random_integers(500, 500, 53)));
        });
}

void add_frobenius_rows() {
    const Input small = [] { return integers(60, 60, [](size_t, size_t) { return long(random_word() % 201) - 100; }); };
    for (const auto &[name, input, most] : {std::tuple{"random", small, 3}, {"repeated", with_repeated_factors, 5}}) {
        add_row(path("integer-frobenius", name, 60), 1.0 / most, [input = input, small](Contest &contest) {
            contest.variant("form", unchecked, our_frobenius(input(), false));
            contest.variant("charpoly", unchecked, our_charpoly(small()));
        });
        add_row(path("integer-frobenius-basis", name, 60), 10, [input = input](Contest &contest) {
            const Integers a = input();
            contest.ours(our_frobenius, a, true);
            contest.peer(PARI_PEER, pari::frobenius, a, true);
        }).slow = true;
    }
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
        contest.ours(determinant_of_words, a);
        contest.peer(FLINT, flint::integer_determinant, a);
    });
    add_row("threads/exact-n-sides/200", 1.7, [](Contest &contest) {
        const Integers a = random_integers(200, 200, 20), b = random_integers(200, 200, 20);
        contest.variant("2 threads", ours::on_threads, 2, our_solution(a, b, false));
        contest.variant("1 thread", ours::on_threads, 1, our_solution(a, b, false));
    });
    add_random_rows();
    add_structured_rows();
    add_frobenius_rows();
});

} // namespace

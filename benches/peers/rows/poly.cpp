// Polynomials over word moduli.
#include "sides/poly.h"

#include <random>

#include "harness/input.h"
#include "harness/row.h"
#include "sides/ours.h"

namespace {

// Two polynomials in our storage, with room for three results and their lengths.
template <class E> struct Operands {
    ours::Mod mod;
    Array<E> f, g, first, second, third;
    Array<size_t> lengths{3};

    Operands(const Matrix &a, const Matrix &b)
        : mod(ours::modulus(a.p)), f(a.cells), g(b.cells), first(a.rows + b.rows), second(b.rows), third(b.rows) {}
    Values values() const {
        Values all;
        const size_t *length = lengths.data();
        for (const Array<E> &result : {first, second, third}) all.insert(all.end(), result.data(), result.data() + *length++);
        return all;
    }
};

// The side that runs `call` on a zero of the element type and the operands.
template <class Call> Side on_operands(const Matrix &f, const Matrix &g, Call call) {
    return ours::with_width(ours::width_of(f.p), [&](auto zero) {
        const Operands<decltype(zero)> o(f, g);
        return Side{[=] { ours::check(call(zero, o)); }, [=] { return o.values(); }};
    });
}

Side our_product(const Matrix &f, const Matrix &g) {
    return on_operands(f, g, [](auto zero, const auto &o) {
        *o.lengths.data() = o.first.size() - 1;
        return MB_OF(decltype(zero), _poly_mul)(o.mod.get(), o.first.data(), o.f.data(), o.f.size(), o.g.data(),
                                                o.g.size());
    });
}

Side our_divide(const Matrix &f, const Matrix &g) {
    return on_operands(f, g, [](auto zero, const auto &o) {
        return MB_OF(decltype(zero), _poly_divrem)(o.mod.get(), o.lengths.data(), o.first.data(), o.lengths.data() + 1,
                                                   o.second.data(), o.f.data(), o.f.size(), o.g.data(), o.g.size());
    });
}

Side our_gcd(const Matrix &f, const Matrix &g) {
    return on_operands(f, g, [](auto zero, const auto &o) {
        return MB_OF(decltype(zero), _poly_gcd)(o.mod.get(), o.lengths.data(), o.first.data(), o.f.data(), o.f.size(),
                                                o.g.data(), o.g.size());
    });
}

// For an f that is no longer than g.
Side our_xgcd(const Matrix &f, const Matrix &g) {
    return on_operands(f, g, [](auto zero, const auto &o) {
        size_t *lengths = o.lengths.data();
        return MB_OF(decltype(zero), _poly_xgcd)(o.mod.get(), lengths, o.first.data(), lengths + 1, o.second.data(),
                                                 lengths + 2, o.third.data(), o.f.data(), o.f.size(), o.g.data(),
                                                 o.g.size());
    });
}

Side our_resultant(const Matrix &f, const Matrix &g) {
    return on_operands(f, g, [](auto zero, const auto &o) {
        *o.lengths.data() = 1;
        return MB_OF(decltype(zero), _poly_resultant)(o.mod.get(), o.first.data(), o.f.data(), o.f.size(), o.g.data(),
                                                      o.g.size());
    });
}

Side our_power(const Matrix &f, const Matrix &g) {
    return on_operands(f, g, [](auto zero, const auto &o) {
        return MB_OF(decltype(zero), _poly_powmod)(o.mod.get(), o.lengths.data(), o.first.data(), o.f.data(),
                                                   o.f.size(), &EXPONENT, 1, o.g.data(), o.g.size());
    });
}

Side our_roots(const Matrix &f, const Matrix &) {
    return on_operands(f, f, [](auto zero, const auto &o) {
        return MB_OF(decltype(zero), _poly_roots)(o.mod.get(), o.lengths.data(), o.first.data(), o.f.data(), o.f.size());
    });
}

Side our_values(const Matrix &f, const Matrix &x) {
    return on_operands(f, x, [](auto zero, const auto &o) {
        *o.lengths.data() = o.g.size();
        return MB_OF(decltype(zero), _poly_evalv)(o.mod.get(), o.g.size(), o.first.data(), 1, o.f.data(), o.f.size(),
                                                  o.g.data(), 1);
    });
}

Side our_interpolation(const Matrix &x, const Matrix &y) {
    return on_operands(x, y, [](auto zero, const auto &o) {
        *o.lengths.data() = o.f.size();
        return MB_OF(decltype(zero), _poly_interpolate)(o.mod.get(), o.f.size(), o.first.data(), o.f.data(), 1,
                                                        o.g.data(), 1);
    });
}

Side our_factor(const Matrix &f) {
    return ours::with_width(ours::width_of(f.p), [&](auto zero) {
        using E = decltype(zero);
        const ours::Mod mod = ours::modulus(f.p);
        const Array<E> F(f.cells), lead(1), coeffs(2 * f.rows);
        const Array<size_t> count(1), degrees(f.rows), powers(f.rows);
        return Side{[=] {
                        ours::check(MB_OF(E, _poly_factor)(mod.get(), lead.data(), count.data(), degrees.data(),
                                                           powers.data(), coeffs.data(), F.data(), F.size()));
                    },
                    [=] {
                        Factors factors;
                        const E *next = coeffs.data();
                        for (size_t i = 0; i < *count.data(); next += degrees.data()[i++] + 1)
                            factors.add(degrees.data()[i] + 1, [&](size_t j) { return next[j]; }, powers.data()[i]);
                        return factors.values();
                    }};
    });
}

Matrix random_monic(uint64_t p, size_t length) {
    // Each bit of the generator follows a linear recurrence, which would shorten a remainder sequence mod 2.
    Matrix f = random_matrix(p == 2 ? P31 : p, length, 1);
    f.p = p;
    for (uint64_t &cell : f.cells) cell %= p;
    f.cells.back() = 1;
    return f;
}

Matrix product_of(const Matrix &f, const Matrix &g) {
    const Side product = our_product(f, g);
    product.run();
    return {f.p, f.rows + g.rows - 1, 1, product.result()};
}

// The product of that many random linear factors.
Matrix random_split(uint64_t p, size_t degree) {
    if (degree == 1) return random_monic(p, 2);
    const Matrix first = random_split(p, degree / 2);
    return product_of(first, random_split(p, degree - degree / 2));
}

// Distinct points, for a prime p.
Matrix random_points(uint64_t p, size_t count) {
    Matrix x = random_matrix(p, count, 1);
    const uint64_t step = random_scalar(p);
    for (size_t i = 1; i < count; i++) x.cells[i] = (static_cast<unsigned __int128>(x.cells[i - 1]) + step) % p;
    std::shuffle(x.cells.begin(), x.cells.end(), std::mt19937_64(random_word()));
    return x;
}

constexpr const char *NTL_BITS = "NTL (GF2X)";

struct Task {
    using Make = Side (*)(const Matrix &, const Matrix &);
    const char *name;
    size_t stretch, less; // f is that many times as long as g, less so many coefficients
    Make ours, flint, ntl, gf2x;
};
constexpr Task PRODUCT{"poly-product", 1, 0, our_product, flint::poly_product, ntl::poly_product, gf2x::poly_product},
    DIVISION{"poly-divrem", 2, 0, our_divide, flint::poly_divide, ntl::poly_divide, gf2x::poly_divide},
    GCD{"poly-gcd", 1, 0, our_gcd, flint::poly_gcd, ntl::poly_gcd, gf2x::poly_gcd},
    XGCD{"poly-xgcd", 1, 0, our_xgcd, flint::poly_xgcd, ntl::poly_xgcd, gf2x::poly_xgcd},
    RESULTANT{"poly-resultant", 1, 0, our_resultant, flint::poly_resultant, ntl::poly_resultant, nullptr},
    POWER{"poly-powmod", 1, 1, our_power, flint::poly_power, ntl::poly_power, gf2x::poly_power},
    VALUES{"poly-values", 1, 0, our_values, flint::poly_values, ntl::poly_values, nullptr},
    ROOTS{"poly-roots", 1, 0, our_roots, flint::poly_roots, ntl::poly_roots, nullptr};

void compare(Contest &contest, const Task &task, const Matrix &f, const Matrix &g) {
    contest.ours(task.ours, f, g);
    if (f.p == 2) return contest.peer(NTL_BITS, task.gf2x, f, g);
    contest.peer(FLINT, task.flint, f, g);
    contest.peer(NTL_PEER, task.ntl, f, g);
}

Row &add_task_row(const Task &task, uint64_t p, size_t length, double target) {
    return add_row(path(task.name, p, length), target, [=](Contest &contest) {
        const Matrix f = random_monic(p, task.stretch * length - task.less), g = random_monic(p, length);
        contest.work = length;
        compare(contest, task, f, g);
    });
}

void add_factor_row(uint64_t p, size_t degree, double target) {
    add_row(path("poly-factor", p, degree), target, [=](Contest &contest) {
        const Matrix f = random_monic(p, degree + 1);
        contest.ours(our_factor, f);
        if (p == 2) contest.peer(NTL_BITS, gf2x::poly_factor, f);
        if (p == 2 && degree > 500) return;
        contest.peer(FLINT, flint::poly_factor, f, false);
        contest.peer(NTL_PEER, ntl::poly_factor, f, false);
        if (degree > 500) return; // the cubic methods fall far behind
        contest.peer("FLINT (Berlekamp)", flint::poly_factor, f, true);
        contest.peer("NTL (Berlekamp)", ntl::poly_factor, f, true);
    });
}

// NTL's times for these grow with the square of the length.
constexpr size_t LONGEST_QUADRATIC = 5000;

void add_point_rows(uint64_t p, size_t length, double target, bool slow) {
    add_row(path("poly-values", p, length), target, [=](Contest &contest) {
        const Matrix f = random_monic(p, length), x = random_matrix(p, length, 1);
        contest.ours(our_values, f, x);
        contest.peer(FLINT, flint::poly_values, f, x);
        if (length <= LONGEST_QUADRATIC) contest.peer(NTL_PEER, ntl::poly_values, f, x);
    }).slow = slow;
    const size_t count = std::min<uint64_t>(length, p);
    add_row(path("poly-interpolate", p, count), target, [=](Contest &contest) {
        const Matrix x = random_points(p, count), y = random_matrix(p, count, 1);
        contest.agree = [](Values ours, const Values &theirs) {
            while (!ours.empty() && ours.back() == 0) ours.pop_back();
            return ours == theirs;
        };
        contest.ours(our_interpolation, x, y);
        contest.peer(FLINT, flint::poly_interpolate, x, y);
        if (length <= LONGEST_QUADRATIC) contest.peer(NTL_PEER, ntl::poly_interpolate, x, y);
    }).slow = slow;
}

void add_root_rows(uint64_t p, size_t length, double target, bool slow) {
    for (const bool split : {false, true})
        add_row(path(split ? "poly-roots-split" : "poly-roots", p, length), target, [=](Contest &contest) {
            const Matrix f = split ? random_split(p, length - 1) : random_monic(p, length);
            compare(contest, ROOTS, f, f);
        }).slow = slow;
}

void add_whole_arithmetic(uint64_t p, size_t length, double target) {
    const bool slow = length > 5000;
    for (const Task &task : {XGCD, RESULTANT, POWER}) add_task_row(task, p, length, target).slow = slow;
    add_point_rows(p, length, target, slow);
    add_root_rows(p, length, target, slow);
}

// x^degree + x^middle − 1, or without the middle term if that is 0.
Matrix sparse(uint64_t p, size_t degree, size_t middle) {
    Matrix f{p, degree + 1, 1, Values(degree + 1)};
    f.cells[middle] = f.cells[degree] = 1;
    f.cells[0] = p - 1;
    return f;
}

void add_binary_factor_row(size_t degree, size_t middle) {
    add_row(path("poly-factor-sparse", 2, degree), 1.5, [=](Contest &contest) {
        contest.ours(our_factor, sparse(2, degree, middle));
        contest.peer(NTL_BITS, gf2x::poly_factor, sparse(2, degree, middle));
    });
}

// Inputs whose remainder sequences are short or irregular, repeated roots, and unequal lengths.
void add_structured_rows(uint64_t p, size_t n) {
    using Pair = std::pair<Matrix, Matrix>;
    const auto add = [=](const Task &task, const char *kind, std::function<Pair()> make) {
        add_row(path(std::string(task.name) + "-" + kind, p, n), NO_TARGET, [=](Contest &contest) {
            const auto [f, g] = make();
            compare(contest, task, f, g);
        });
    };
    for (const Task &task : {XGCD, RESULTANT, POWER}) {
        add(task, "binomials", [=] { return Pair(sparse(p, n * 5 / 8 + 1, 0), sparse(p, n, 0)); });
        add(task, "trinomials", [=] { return Pair(sparse(p, n - 1, n / 3), sparse(p, n, 7)); });
        add(task, "short", [=] { return Pair(random_monic(p, 10), random_monic(p, n)); });
    }
    add(XGCD, "common", [=] {
        const Matrix common = random_monic(p, n / 2);
        return Pair(product_of(common, random_monic(p, n / 2)), product_of(common, random_monic(p, n / 2)));
    });
    add(VALUES, "few", [=] { return Pair(random_monic(p, n), random_matrix(p, 3, 1)); });
    add(VALUES, "short", [=] { return Pair(random_monic(p, 4), random_matrix(p, n, 1)); });
    add(ROOTS, "unity", [=] { return Pair(sparse(p, n - 1, 0), {}); });
    add(ROOTS, "repeated", [=] {
        Matrix f = random_split(p, 16);
        while (f.rows < n) f = product_of(f, f);
        return Pair(f, {});
    });
}

const Family family([] {
    for (const size_t length : {32, 128, 1024})
        add_row(path("poly-eval", P16, length), NO_TARGET, [=](Contest &contest) {
            contest.ours(our_values, random_monic(P16, length), random_monic(P16, 1024));
        });
    add_task_row(PRODUCT, P8, 64, 3);
    add_task_row(PRODUCT, P8, 4096, 7);
    add_task_row(PRODUCT, P16, 4096, by_kernel(3, 4));
    add_task_row(PRODUCT, P16, 262144, 8);
    add_task_row(PRODUCT, P31, 4096, by_kernel(3, 3.3));
    add_task_row(GCD, P16, 4096, 4);
    for (const uint64_t p : {P8, P16}) add_factor_row(p, 500, 4);
    for (const size_t length : {4096, 262144}) add_task_row(PRODUCT, P61, length, 1.3);
    add_task_row(GCD, P61, 4096, 1.5);
    add_factor_row(P61, 500, 2);
    for (const size_t length : {16, 64, 128, 256}) add_task_row(PRODUCT, P61, length, 1);
    for (const size_t length : {64, 512}) add_task_row(DIVISION, P61, length, 1), add_task_row(GCD, P61, length, 1);

    for (const size_t length : {16, 256, 4097}) add_task_row(PRODUCT, P16, length, 1);
    for (const size_t length : {64, 4096}) add_task_row(DIVISION, P16, length, 1);
    for (const size_t length : {64, 40960}) add_task_row(GCD, P16, length, 1);
    for (const uint64_t p : {uint64_t{2}, P32}) add_factor_row(p, 500, 1);
    for (const size_t degree : {50, 2000}) add_factor_row(P16, degree, 1);

    for (const size_t length : {20, 64, 256, 1024, 4096, 20000, 100000})
        add_whole_arithmetic(P16, length, length < 256 ? 1 : 2);
    for (const uint64_t p : {P31, P61})
        for (const size_t length : {20, 256, 4096}) add_whole_arithmetic(p, length, NO_TARGET);
    for (const size_t length : {8, 20}) add_task_row(DIVISION, P16, length, 1), add_task_row(GCD, P16, length, 1);
    for (const size_t length : {256, 4096}) add_structured_rows(P16, length);

    add_binary_factor_row(1023, 0);
    add_binary_factor_row(32767, 0);
    add_binary_factor_row(9689, 84);
    add_factor_row(2, 5000, NO_TARGET);
    for (const Task &task : {PRODUCT, DIVISION, GCD, XGCD, POWER})
        for (const size_t length : {256, 4096, 100000}) add_task_row(task, 2, length, NO_TARGET);
});

} // namespace

// Polynomials over word moduli and over large primes.
#include "sides/poly.h"

#include "harness/input.h"
#include "harness/row.h"
#include "harness/writing.h"
#include "sides/ours.h"

namespace {

// Two polynomials in our storage, with room for two results and their lengths.
template <class E> struct Operands {
    ours::Mod mod;
    Array<E> f, g, first, second;
    Array<size_t> lengths{2};

    Operands(const Matrix &a, const Matrix &b)
        : mod(ours::modulus(a.p)), f(a.cells), g(b.cells), first(a.rows + b.rows), second(b.rows) {}
    Values values() const {
        Values both(first.data(), first.data() + lengths.data()[0]);
        both.insert(both.end(), second.data(), second.data() + lengths.data()[1]);
        return both;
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

// f at the coefficients of g.
Side our_values(const Matrix &f, const Matrix &g) {
    return ours::with_width(ours::width_of(f.p), [&](auto zero) {
        using E = decltype(zero);
        const Array<E> F(f.cells), x(g.cells), z(g.rows);
        return Side{[=, mod = ours::modulus(f.p)] {
            ours::check(MB_OF(E, _poly_evalv)(mod.get(), z.size(), z.data(), 1, F.data(), F.size(), x.data(), 1));
        }};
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

std::shared_ptr<MBBigMod> big_modulus(const Values &p) {
    MBBigMod *mod;
    ours::check(MB_bigmod_new(&mod, p.data(), p.size()));
    return {mod, MB_bigmod_free};
}

Side our_big_product(const BigPoly &f, const BigPoly &g) {
    const Array<uint64_t> h(f.words.size() + g.words.size() - f.limbs());
    return writing(h, [=, mod = big_modulus(f.p)] {
        ours::check(MB_bigpoly_mul(mod.get(), h.data(), f.words.data(), f.length(), g.words.data(), g.length()));
    });
}

Side our_frobenius(const BigPoly &f) {
    const Array<uint64_t> h(f.words.size() - f.limbs());
    return writing(h, [=, mod = big_modulus(f.p)] {
        ours::check(MB_bigpoly_powx(mod.get(), h.data(), f.p.data(), f.limbs(), f.words.data(), f.length()));
    });
}

Matrix random_monic(uint64_t p, size_t length) {
    Matrix f = random_matrix(p, length, 1);
    f.cells.back() = 1;
    return f;
}

// Modulo the largest prime of that many bits, which is 2^bits less the gap.
BigPoly random_big(size_t bits, size_t length) {
    const uint64_t gap = bits == 128 ? 159 : bits == 256 ? 189 : 105;
    BigPoly f{Values(bits / 64, ~uint64_t{0}), Values(length * bits / 64)};
    f.p[0] = -gap;
    std::generate(f.words.begin(), f.words.end(), random_word);
    return f;
}

struct Task {
    const char *name;
    size_t stretch; // how many times as long as g is f
    Side (*ours)(const Matrix &, const Matrix &), (*flint)(const Matrix &, const Matrix &),
        (*ntl)(const Matrix &, const Matrix &);
};
constexpr Task PRODUCT{"poly-product", 1, our_product, flint::poly_product, ntl::poly_product},
    DIVISION{"poly-divrem", 2, our_divide, flint::poly_divide, ntl::poly_divide},
    GCD{"poly-gcd", 1, our_gcd, flint::poly_gcd, ntl::poly_gcd};

void add_task_row(const Task &task, uint64_t p, size_t length, double target) {
    add_row(path(task.name, p, length), target, [=](Contest &contest) {
        const Matrix f = random_monic(p, task.stretch * length), g = random_monic(p, length);
        contest.work = length;
        contest.ours(task.ours, f, g);
        contest.peer(FLINT, task.flint, f, g);
        contest.peer(NTL_PEER, task.ntl, f, g);
    });
}

void add_factor_row(uint64_t p, size_t degree, double target) {
    add_row(path("poly-factor", p, degree), target, [=](Contest &contest) {
        const Matrix f = random_monic(p, degree + 1);
        contest.ours(our_factor, f);
        contest.peer(FLINT, flint::poly_factor, f, false);
        contest.peer(NTL_PEER, ntl::poly_factor, f, false);
        if (degree > 500) return; // the cubic methods fall far behind
        contest.peer("FLINT (Berlekamp)", flint::poly_factor, f, true);
        contest.peer("NTL (Berlekamp)", ntl::poly_factor, f, true);
    });
}

void add_big_rows(size_t bits, size_t n, double target) {
    add_row(path("bigpoly-product", bits, n), target, [=](Contest &contest) {
        const BigPoly f = random_big(bits, n), g = random_big(bits, n);
        contest.ours(our_big_product, f, g);
        contest.peer(FLINT, flint::big_product, f, g);
        contest.peer(NTL_PEER, ntl::big_product, f, g);
    });
    add_row(path("bigpoly-powx", bits, n), target, [=](Contest &contest) {
        BigPoly f = random_big(bits, n);
        f.words.resize((n + 1) * f.limbs());
        f.words[n * f.limbs()] = 1;
        contest.ours(our_frobenius, f);
        contest.peer(FLINT, flint::big_frobenius, f);
        contest.peer(NTL_PEER, ntl::big_frobenius, f);
    });
}

const Family family([] {
    for (const size_t length : {32, 128, 1024})
        add_row(path("poly-eval", P16, length), NO_TARGET, [=](Contest &contest) {
            contest.ours(our_values, random_monic(P16, length), random_monic(P16, 1024));
        });
    add_task_row(PRODUCT, P8, 64, 3);
    add_task_row(PRODUCT, P8, 4096, 7);
    add_task_row(PRODUCT, P16, 4096, 6);
    add_task_row(PRODUCT, P16, 262144, 8);
    add_task_row(PRODUCT, P31, 4096, 8);
    add_task_row(GCD, P16, 4096, 4);
    for (const uint64_t p : {P8, P16}) add_factor_row(p, 500, 4);
    for (const size_t length : {4096, 262144}) add_task_row(PRODUCT, P61, length, 1.3);
    add_task_row(GCD, P61, 4096, 1.5);
    add_factor_row(P61, 500, 2);
    for (const size_t length : {16, 64, 128, 256}) add_task_row(PRODUCT, P61, length, 1);
    for (const size_t length : {64, 512}) add_task_row(DIVISION, P61, length, 1), add_task_row(GCD, P61, length, 1);
    for (const size_t n : {32, 200}) add_big_rows(256, n, 2);

    for (const size_t length : {16, 256, 4097}) add_task_row(PRODUCT, P16, length, 1);
    for (const size_t length : {64, 4096}) add_task_row(DIVISION, P16, length, 1);
    for (const size_t length : {64, 40960}) add_task_row(GCD, P16, length, 1);
    for (const uint64_t p : {uint64_t{2}, P32}) add_factor_row(p, 500, 1);
    for (const size_t degree : {50, 2000}) add_factor_row(P16, degree, 1);
    for (const size_t bits : {128, 1024}) add_big_rows(bits, 32, 1);
    add_big_rows(256, 8, 1);
});

} // namespace

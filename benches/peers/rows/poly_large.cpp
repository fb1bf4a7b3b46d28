// Polynomials over large primes.
#include "harness/input.h"
#include "harness/row.h"
#include "sides/ours.h"
#include "sides/poly.h"

namespace {

// Two polynomials, with room for two results and their lengths.
struct Operands {
    std::shared_ptr<MBBigMod> mod;
    BigPoly f, g;
    Array<uint64_t> first, second;
    Array<size_t> lengths{2};
};

Side on_operands(const BigPoly &f, const BigPoly &g, int (*call)(const Operands &)) {
    MBBigMod *mod;
    ours::check(MB_bigmod_new(&mod, f.p.data(), f.limbs()));
    const size_t room = f.words.size() + g.words.size();
    const Operands o{{mod, MB_bigmod_free}, f, g, Array<uint64_t>(room), Array<uint64_t>(room)};
    return {[=] { ours::check(call(o)); },
            [=] {
                return joined(Values(o.first.data(), o.first.data() + o.lengths.data()[0] * o.f.limbs()),
                              Values(o.second.data(), o.second.data() + o.lengths.data()[1] * o.f.limbs()));
            }};
}

Side our_product(const BigPoly &f, const BigPoly &g) {
    return on_operands(f, g, [](const Operands &o) {
        *o.lengths.data() = o.f.length() + o.g.length() - 1;
        return MB_bigpoly_mul(o.mod.get(), o.first.data(), o.f.words.data(), o.f.length(), o.g.words.data(),
                              o.g.length());
    });
}

Side our_divide(const BigPoly &f, const BigPoly &g) {
    return on_operands(f, g, [](const Operands &o) {
        return MB_bigpoly_divrem(o.mod.get(), o.lengths.data(), o.first.data(), o.lengths.data() + 1, o.second.data(),
                                 o.f.words.data(), o.f.length(), o.g.words.data(), o.g.length());
    });
}

Side our_gcd(const BigPoly &f, const BigPoly &g) {
    return on_operands(f, g, [](const Operands &o) {
        return MB_bigpoly_gcd(o.mod.get(), o.lengths.data(), o.first.data(), o.f.words.data(), o.f.length(),
                              o.g.words.data(), o.g.length());
    });
}

Side our_power(const BigPoly &f, const BigPoly &g) {
    return on_operands(f, g, [](const Operands &o) {
        return MB_bigpoly_powmod(o.mod.get(), o.lengths.data(), o.first.data(), o.f.words.data(), o.f.length(),
                                 &EXPONENT, 1, o.g.words.data(), o.g.length());
    });
}

Side our_frobenius(const BigPoly &f) {
    return on_operands(f, f, [](const Operands &o) {
        *o.lengths.data() = o.f.length() - 1;
        return MB_bigpoly_powx(o.mod.get(), o.first.data(), o.f.p.data(), o.f.limbs(), o.f.words.data(), o.f.length());
    });
}

Side our_roots(const BigPoly &f) {
    return on_operands(f, f, [](const Operands &o) {
        return MB_bigpoly_roots(o.mod.get(), o.lengths.data(), o.first.data(), o.f.words.data(), o.f.length());
    });
}

Values below_power(size_t bits, uint64_t gap) {
    Values p(bits / 64, ~uint64_t{0});
    p[0] = -gap;
    return p;
}

Values largest_prime(size_t bits) { return below_power(bits, bits == 128 ? 159 : bits == 256 ? 189 : 105); }

BigPoly random_big(const Values &p, size_t length) {
    BigPoly f{p, Values(length * p.size())};
    std::generate(f.words.begin(), f.words.end(), random_word);
    return f;
}

BigPoly random_monic(const Values &p, size_t degree) {
    BigPoly f = random_big(p, degree);
    f.words.resize((degree + 1) * f.limbs());
    f.words[degree * f.limbs()] = 1;
    return f;
}

// The product of that many random linear factors.
BigPoly random_split(const Values &p, size_t degree) {
    if (degree == 1) return random_monic(p, 1);
    const BigPoly first = random_split(p, degree / 2);
    const Side product = our_product(first, random_split(p, degree - degree / 2));
    product.run();
    return {p, product.result()};
}

template <class Make, class... Inputs> void compare(Contest &contest, Make ours, Make flint, Make ntl, const Inputs &...inputs) {
    contest.ours(ours, inputs...);
    contest.peer(FLINT, flint, inputs...);
    contest.peer(NTL_PEER, ntl, inputs...);
}

void add_product_rows(size_t bits, size_t n, double target) {
    add_row(path("bigpoly-product", bits, n), target, [=](Contest &contest) {
        const BigPoly f = random_big(largest_prime(bits), n), g = random_big(f.p, n);
        compare(contest, our_product, flint::big_product, ntl::big_product, f, g);
    });
    add_row(path("bigpoly-powx", bits, n), target, [=](Contest &contest) {
        compare(contest, our_frobenius, flint::big_frobenius, ntl::big_frobenius, random_monic(largest_prime(bits), n));
    });
}

void add_remainder_rows(size_t bits, size_t n) {
    const Values p = largest_prime(bits);
    add_row(path("bigpoly-divrem", bits, n), NO_TARGET, [=](Contest &contest) {
        compare(contest, our_divide, flint::big_divide, ntl::big_divide, random_big(p, 2 * n), random_big(p, n));
    });
    add_row(path("bigpoly-gcd", bits, n), NO_TARGET, [=](Contest &contest) {
        compare(contest, our_gcd, flint::big_gcd, ntl::big_gcd, random_big(p, n), random_big(p, n));
    });
    add_row(path("bigpoly-powmod", bits, n), NO_TARGET, [=](Contest &contest) {
        compare(contest, our_power, flint::big_power, ntl::big_power, random_big(p, n), random_monic(p, n));
    });
}

Row &add_roots_row(const char *name, const Values &p, size_t degree, bool split, double target) {
    return add_row(path(name, 64 * p.size(), degree), target, [=](Contest &contest) {
        const BigPoly f = split ? random_split(p, degree) : random_monic(p, degree);
        compare(contest, our_roots, flint::big_roots, ntl::big_roots, f);
    });
}

const Family family([] {
    for (const size_t n : {32, 200}) add_product_rows(256, n, 2);
    for (const size_t bits : {128, 1024}) add_product_rows(bits, 32, 1);
    add_product_rows(256, 8, 1);
    for (const size_t n : {20, 1000}) add_remainder_rows(256, n);
    for (const bool split : {false, true}) {
        const char *name = split ? "bigpoly-roots-split" : "bigpoly-roots";
        add_roots_row(name, largest_prime(256), 20, split, NO_TARGET);
        add_roots_row(name, largest_prime(256), 1000, split, 3).slow = true;
    }
    // The worst case for us: (p - 1)/2 is prime, so a power only halves the roots.
    add_roots_row("bigpoly-roots-split-safe", below_power(256, 36113), 1000, true, 3).slow = true;
});

} // namespace

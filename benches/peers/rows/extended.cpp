// Double-double and quad-double products, beside a plain loop over the QD library's types.
#include <cmath>

// QD's best setting: exact products by fused multiply-add. Its fallback breaks when the compiler contracts it.
#define QD_FMS(a, b, c) std::fma(a, b, -(c))
#include <qd/qd_real.h>

#include <cstring>

#include "harness/input.h"
#include "harness/row.h"
#include "sides/ours.h"

namespace {

// Numbers in [0, 1) with every part filled.
template <class Real> Array<Real> random_reals(size_t n) {
    const Array<Real> x(n * n);
    for (size_t t = 0; t < n * n; t++)
        for (int part = 1; part <= int{sizeof(Real) / 8}; part++) x.data()[t] += std::ldexp(random_word() >> 11, -53 * part);
    return x;
}

template <class Real, class Run> Side leaving(const Array<Real> &c, Run run) {
    return {run, [=] {
                Values bits(c.size() * sizeof(Real) / 8);
                std::memcpy(bits.data(), c.data(), 8 * bits.size());
                return bits;
            }};
}

// Equal in all but the last 30 bits.
template <class Real> bool close(const Values &first, const Values &second) {
    for (size_t t = 0; t < first.size(); t += sizeof(Real) / 8) {
        Real x, y;
        std::memcpy(x.x, &first[t], sizeof(Real));
        std::memcpy(y.x, &second[t], sizeof(Real));
        if (!(abs(x - y) <= std::ldexp(Real::_eps, 30) * y)) return false;
    }
    return true;
}

// The textbook loop: one dot product for each cell. The target was set against this.
template <class Real> Side dot_products(size_t n, const Array<Real> &a, const Array<Real> &b) {
    const Array<Real> c(n * n);
    return leaving(c, [=] {
        for (size_t t = 0; t < n * n; t++) {
            Real sum = 0.0;
            for (size_t l = 0; l < n; l++) sum += a.data()[t / n * n + l] * b.data()[l * n + t % n];
            c.data()[t] = sum;
        }
    });
}

// The order of loops that runs along rows, which the compiler vectorises for double-double.
template <class Real> Side plain_product(size_t n, const Array<Real> &a, const Array<Real> &b) {
    const Array<Real> c(n * n);
    return leaving(c, [=] {
        std::fill_n(c.data(), n * n, Real(0.0));
        for (size_t i = 0; i < n; i++)
            for (size_t l = 0; l < n; l++) {
                const Real weight = a.data()[i * n + l];
                Real *__restrict row = c.data() + i * n;
                const Real *__restrict other = b.data() + l * n;
                for (size_t j = 0; j < n; j++) row[j] += weight * other[j];
            }
    });
}

template <class Real, class Ours, class Function> void add_product(const char *name, size_t n, Function multiply) {
    add_row(path("extended", name, n), 12, [=](Contest &contest) {
        const Array<Real> a = random_reals<Real>(n), b = random_reals<Real>(n), c(n * n);
        const auto cells = [](const Array<Real> &x) { return reinterpret_cast<Ours *>(x.data()); };
        const auto run = [=] { ours::check(multiply(n, n, n, cells(c), n, 1, cells(a), n, 1, cells(b), n, 1)); };
        contest.work = static_cast<double>(n) * n * n;
        contest.agree = close<Real>;
        contest.ours([&] { return leaving(c, run); });
        contest.peer("QD by rows", plain_product<Real>, n, a, b);
        contest.add("QD by dot products", Role::Yardstick, dot_products<Real>, n, a, b);
    });
}

const Family family([] {
    add_product<dd_real, MBDD>("double-double", 512, MBDD_mulmm);
    add_product<qd_real, MBQD>("quad-double", 256, MBQD_mulmm);
});

} // namespace

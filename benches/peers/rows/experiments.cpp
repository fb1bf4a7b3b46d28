// The three experiments of Hyodo, Murao and Saito: every reduction method beside a plain C loop with `%`.
#include "harness/input.h"
#include "harness/row.h"
#include "harness/writing.h"
#include "sides/ours.h"
#include "sides/plain.h"

namespace {
using ours::Algorithm;

constexpr size_t LENGTH = 16384;
constexpr const char *PLAIN = "C %";

// The largest prime that fits in E.
template <class E> constexpr uint64_t PRIME = ours::for_width<E>(P8, P16, P32);
template <class E> constexpr uint64_t BITS = 8 * sizeof(E);

// Adds `make(method)` for AUTO, as our side, and for each other method that can serve p.
void add_methods(Contest &contest, uint64_t p, const std::function<Side(int)> &make) {
    const std::pair<const char *, int> methods[] = {{"DIVIDE", MB_REDUCE_DIVIDE},
                                                    {"RECIPROCAL", MB_REDUCE_RECIPROCAL},
                                                    {"TABLE8", MB_REDUCE_TABLE8},
                                                    {"TABLE12", MB_REDUCE_TABLE12},
                                                    {"TABLE16", MB_REDUCE_TABLE16}};
    contest.ours(make, MB_REDUCE_AUTO);
    for (const auto &[name, method] : methods)
        if (ours::modulus(p, method)) contest.add(name, Role::Method, make, method);
}

template <class E, class Dividend, class Reduce>
void add_reduction_row(Reduce reduce, void (*plain)(uint32_t, size_t, E *, const Dividend *), double target) {
    add_row(path("experiment", "mod", BITS<Dividend>, BITS<E>), target, [=](Contest &contest) {
        const Array<Dividend> x(LENGTH);
        for (size_t i = 0; i < LENGTH; i++) x.data()[i] = static_cast<Dividend>(random_word());
        contest.work = LENGTH;
        add_methods(contest, PRIME<E>, [&](int method) {
            const ours::Mod mod = ours::modulus(PRIME<E>, method);
            const Array<E> z(LENGTH);
            return writing(z, [=] { ours::check(reduce(mod.get(), LENGTH, z.data(), 1, x.data(), 1)); });
        });
        const Array<E> z(LENGTH);
        contest.peer(PLAIN, [&] { return writing(z, [=] { plain(PRIME<E>, LENGTH, z.data(), x.data()); }); });
    });
}

template <class E> void add_addscal_row(double target) {
    add_row(path("experiment", "addscal", BITS<E>), target, [](Contest &contest) {
        const Array<E> x(random_matrix(PRIME<E>, LENGTH, 1).cells), y(random_matrix(PRIME<E>, LENGTH, 1).cells);
        const uint64_t alpha = random_scalar(PRIME<E>);
        contest.work = LENGTH;
        add_methods(contest, PRIME<E>, [&](int method) {
            const ours::Mod mod = ours::modulus(PRIME<E>, method);
            const Array<E> z(LENGTH);
            return writing(z, [=] {
                ours::check(MB_OF(E, _addscalv)(mod.get(), LENGTH, z.data(), 1, alpha, x.data(), 1, y.data(), 1));
            });
        });
        const auto plain = ours::for_width<E>(plain_addscal_8, plain_addscal_16, plain_addscal_32);
        const Array<E> z(LENGTH);
        contest.peer(PLAIN,
                     [&] { return writing(z, [=] { plain(PRIME<E>, LENGTH, z.data(), alpha, x.data(), y.data()); }); });
    });
}

template <class E> void product(Contest &contest, Algorithm algorithm, size_t n) {
    const Matrix a = random_matrix(PRIME<E>, n, n), b = random_matrix(PRIME<E>, n, n);
    contest.work = double(n) * n * n;
    add_methods(contest, PRIME<E>, [&](int method) {
        ours::Setting setting;
        setting.algorithm = algorithm;
        setting.method = method;
        return ours::product_with(setting, a, b);
    });
    const auto plain = ours::for_width<E>(plain_product_8, plain_product_16, plain_product_32);
    const Array<E> A(a.cells), B(b.cells), C(n * n);
    contest.peer(PLAIN, [&] { return writing(C, [=] { plain(PRIME<E>, n, C.data(), A.data(), B.data()); }); });
}

template <class E> void add_product_rows(const char *name, Algorithm algorithm) {
    for (const size_t n : {128, 256, 512, 1024}) {
        const double target = BITS<E> == 8 && n == 512 ? 100 : NO_TARGET;
        add_row(path("experiment", name, BITS<E>, n), target,
                [=](Contest &contest) { product<E>(contest, algorithm, n); })
            .slow = n == 1024;
    }
}

const Family family([] {
    add_reduction_row(MB8_modv_u16, plain_mod_16_8, NO_TARGET);
    add_reduction_row(MB8_modv_u32, plain_mod_32_8, NO_TARGET);
    add_reduction_row(MB16_modv_u16, plain_mod_16_16, NO_TARGET);
    add_reduction_row(MB16_modv_u32, plain_mod_32_16, NO_TARGET);
    add_reduction_row(MB32_modv_u32, plain_mod_32_32, NO_TARGET);
    add_reduction_row(MB32_modv_u64, plain_mod_64_32, 4);
    add_addscal_row<uint8_t>(20);
    add_addscal_row<uint16_t>(NO_TARGET);
    add_addscal_row<uint32_t>(NO_TARGET);
    for (const auto &[name, algorithm] : {std::pair{"normal", Algorithm::Normal}, {"winograd", Algorithm::Winograd}}) {
        add_product_rows<uint8_t>(name, algorithm);
        add_product_rows<uint16_t>(name, algorithm);
        add_product_rows<uint32_t>(name, algorithm);
    }
});

} // namespace

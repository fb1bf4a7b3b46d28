// Products and ranks over extension fields. Our times include every conversion; the peers keep their own storage.
#include "sides/fields.h"

#include <dlfcn.h>

#include <stdexcept>

#include "harness/input.h"
#include "harness/row.h"
#include "harness/writing.h"
#include "sides/ours.h"

namespace {

using ours::check;

// With RTLD_DEEPBIND, M4RIE finds its own M4RI first.
const BinarySides &binary() {
    static void *const library = dlopen("libbinary-sides.so", RTLD_NOW | RTLD_DEEPBIND);
    if (!library) throw std::runtime_error(dlerror());
    return *static_cast<const BinarySides *>(dlsym(library, "binary_sides"));
}

struct Field {
    ours::Mod mod;
    Galois galois;
    uint64_t q;

    Field(uint64_t p, size_t k) : galois{p, Values(k + 1)} {
        MBModInfo *made;
        check(MB_field_new(&made, p, k, nullptr));
        mod = ours::Mod(made, MB_mod_free);
        check(MB_field_get(&p, &k, galois.f.data(), made));
        check(MB_mod_get(&q, made));
    }
};

Side our_product(const Field &field, const Matrix &a, const Matrix &b) {
    return ours::with_width(ours::width_of(a.p), [&](auto zero) {
        using E = decltype(zero);
        const Array<E> A(a.cells), B(b.cells), C(a.rows * b.cols);
        return writing(C, [=, mod = field.mod, m = a.rows, n = b.cols, k = a.cols] {
            check(MB_OF(E, _mulmm)(mod.get(), m, n, k, C.data(), n, 1, A.data(), k, 1, B.data(), n, 1));
        });
    });
}

Side our_rank(const Field &field, const Matrix &a) {
    return ours::with_width(ours::width_of(a.p), [&](auto zero) {
        using E = decltype(zero);
        const Array<E> A(a.cells);
        const Array<size_t> rank(1);
        return writing(rank, [=, mod = field.mod, m = a.rows, n = a.cols] {
            check(MB_OF(E, _rank)(mod.get(), m, n, rank.data(), A.data(), n, 1));
        });
    });
}

struct Case {
    uint64_t p;
    size_t k, n;
    double target;

    std::string field() const { return path(p) + "^" + path(k); }
};

// M4RIE ends at degree 16, and FLINT's logarithms are for small fields. FLINT is far behind where M4RIE serves.
template <class Apart, class Flint, class... Operands>
void add_peers(Contest &contest, const Field &field, Apart apart, Flint flint, const Operands &...operands) {
    if (field.galois.p == 2 && field.q <= 1 << 16) {
        contest.peer("M4RIE", apart, field.galois, operands..., false);
        contest.peer("M4RIE (planes)", apart, field.galois, operands..., true);
        return;
    }
    contest.peer("FLINT (fq_nmod)", flint, field.galois, operands..., false);
    if (field.q <= 1 << 16) contest.peer("FLINT (fq_zech)", flint, field.galois, operands..., true);
}

void add_product_row(const std::string &name, Case row, size_t m, size_t n, size_t k) {
    add_row(name, row.target, [=](Contest &contest) {
        const Field field(row.p, row.k);
        const Matrix a = random_matrix(field.q, m, k), b = random_matrix(field.q, k, n);
        contest.work = double(m) * n * k;
        contest.ours(our_product, field, a, b);
        if (field.q == 256 && m <= 16 && n >= 512) contest.peer("ISA-L", binary().isal_product, a, b);
        else add_peers(contest, field, binary().m4rie_product, flint::field_product, a, b);
    });
}

void add_products() {
    for (const Case row : {Case{2, 4, 2048, 1.8}, {2, 8, 2048, 2}, {2, 8, 64, 8}, {2, 16, 1024, 8}, {3, 5, 512, 10},
                           {251, 2, 512, 15}, {2, 2, 2048, 1}, {2, 32, 256, 1}, {3, 20, 128, 1}, {65521, 2, 512, 1}})
        add_product_row(path("field-product", row.field(), row.n), row, row.n, row.n, row.n);
    for (const size_t length : {1 << 10, 1 << 16, 1 << 20})
        add_product_row(path("reed-solomon", length), {2, 8, 0, length == 1 << 20 ? 1 : NO_TARGET}, 4, length, 10);
    for (const Case row : {Case{2, 8, 0, 1}, {2, 16, 0, 1}, {3, 5, 0, 1}, {251, 2, 0, 1}})
        for (const auto &[m, n, k] : {std::tuple<size_t, size_t, size_t>{4, 4, 4}, {20, 20, 20}, {1, 512, 512}, {512, 1, 512},
                                     {512, 512, 1}, {512, 8, 512}, {512, 512, 32}, {256, 256, 256}})
            add_product_row(path("field-shapes", row.field(), path(m) + "x" + path(n) + "x" + path(k)), row, m, n, k);
}

// The matrix with its cells outside a pattern cleared.
template <class Keep> Matrix masked(Matrix a, Keep keep) {
    a.cells = gather(a.rows, a.cols, [&](size_t i, size_t j) { return keep(i, j) ? a.at(i, j) : 0; });
    return a;
}

void add_rank_row(const std::string &kind, Case row) {
    add_row(path("field-rank" + kind, row.field(), row.n), row.target, [=, n = row.n](Contest &contest) {
        const Field field(row.p, row.k);
        Matrix a = random_matrix(field.q, n, n);
        if (kind == "-triangle") a = masked(a, [](size_t i, size_t j) { return j <= i; });
        if (kind == "-blocks") a = masked(a, [](size_t i, size_t j) { return i / 50 == j / 50; });
        if (kind == "-low") {
            const Side product = our_product(field, random_matrix(field.q, n, n / 16), random_matrix(field.q, n / 16, n));
            product.run();
            a.cells = product.result();
        }
        contest.work = double(n) * n * n / 3;
        contest.ours(our_rank, field, a);
        add_peers(contest, field, binary().m4rie_rank, flint::field_rank, a);
    });
}

void add_ranks() {
    for (const Case row : {Case{2, 8, 2048, 4}, {2, 4, 64, 4}, {3, 5, 512, 25}, {2, 16, 512, 1}, {251, 2, 512, 1},
                           {2, 8, 8, 1}, {3, 5, 8, 1}, {3, 5, 32, 1}, {2, 32, 128, 1}})
        add_rank_row("", row);
    for (const char *kind : {"-triangle", "-blocks", "-low"})
        for (const Case row : {Case{2, 8, 1024, 1}, {3, 5, 512, 1}}) add_rank_row(kind, row);
}

void add_construction() {
    for (const Case row : {Case{2, 8, 0, NO_TARGET}, {3, 5, 0, NO_TARGET}, {2, 16, 0, NO_TARGET}, {3, 10, 0, NO_TARGET},
                           {2, 32, 0, NO_TARGET}, {3, 20, 0, NO_TARGET}})
        add_row(path("field-new", row.field()), row.target,
                [=](Contest &contest) { contest.ours([=] { return Side{[=] { Field(row.p, row.k); }}; }); });
}

const Family products(add_products), ranks(add_ranks), construction(add_construction);

} // namespace

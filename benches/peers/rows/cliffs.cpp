// Sizes, layouts and element widths that should make no difference. The ratio of such a row is the fastest
// variant's time per operation divided by the slowest one's.
#include "harness/input.h"
#include "rows/scaling.h"
#include "sides/ours.h"

namespace {
using ours::Order;

constexpr double WITHIN_15_PERCENT = 1 / 1.15, WITHIN_20_PERCENT = 1 / 1.2;
constexpr Order ORDERS[] = {Order::Rows, Order::Columns};

void add_size_row(const char *name, const Task &task, uint64_t p) {
    add_row(path("sizes", name, p, 1024), WITHIN_15_PERCENT, [=](Contest &contest) {
        contest.spread = true;
        for (const size_t n : {1024, 1023, 1025}) contest.variant("n = " + path(n), apart, task(contest, p, n));
    });
}

// A variant is named by the order of C, A and B: R for row-major, C for column-major, which is also a transpose.
void add_product_layout_row(uint64_t p, size_t n) {
    add_row(path("layouts", "product", p, n), WITHIN_15_PERCENT, [=](Contest &contest) {
        const Matrix a = random_matrix(p, n, n), b = random_matrix(p, n, n);
        const auto letter = [](Order order) { return order == Order::Rows ? 'R' : 'C'; };
        contest.spread = true;
        contest.work = double(n) * n * n;
        for (const Order of_c : ORDERS)
            for (const Order of_a : ORDERS)
                for (const Order of_b : ORDERS)
                    contest.variant({letter(of_c), letter(of_a), letter(of_b)}, ours::product_with,
                                    ours::Setting{0, of_c, of_a, of_b}, a, b);
    });
}

void add_matvec_layout_row(uint64_t p, size_t n) {
    add_row(path("layouts", "matvec", p, n), WITHIN_15_PERCENT, [=](Contest &contest) {
        const Matrix a = random_matrix(p, n, n), x = random_matrix(p, n, 1);
        contest.spread = true;
        contest.work = a.cells.size();
        contest.variant("row-major", ours::matvec_with, Order::Rows, a, x);
        contest.variant("column-major", ours::matvec_with, Order::Columns, a, x);
    });
}

void add_width_row(uint64_t p, size_t n) {
    add_row(path("widths", "product", p, n), WITHIN_20_PERCENT, [=](Contest &contest) {
        const Matrix a = random_matrix(p, n, n), b = random_matrix(p, n, n);
        contest.spread = true;
        contest.work = double(n) * n * n;
        for (int width = ours::width_of(p); width <= 32; width *= 2)
            contest.variant("MB" + path(width), ours::product_with, ours::Setting{width}, a, b);
    });
}

// A small modulus in 64-bit elements may take a quarter longer than in 32-bit ones.
void add_wide_cells_row(uint64_t p, size_t n) {
    add_row(path("wide-cells", "product", p, n), 1 / 1.25, [=](Contest &contest) {
        const Matrix a = random_matrix(p, n, n), b = random_matrix(p, n, n);
        for (const int width : {64, 32})
            contest.variant("MB" + path(width), ours::product_with, ours::Setting{width}, a, b);
    });
}

const Family family([] {
    for (const uint64_t p : USUAL_PRIMES)
        for (const size_t n : {64, 1024}) add_wide_cells_row(p, n);
    for (const uint64_t p : USUAL_PRIMES) add_size_row("product", product_task, p);
    for (const uint64_t p : USUAL_PRIMES) add_size_row("matvec", matvec_task, p);
    for (const uint64_t p : USUAL_PRIMES) add_product_layout_row(p, 1024);
    for (const uint64_t p : USUAL_PRIMES) add_matvec_layout_row(p, 2048);
    for (const uint64_t p : {uint64_t(13), P8, P16}) add_width_row(p, 2048);
});

} // namespace

// Structured sparse matrices, each against the simpler calls that its time should follow.
#include "harness/input.h"
#include "harness/row.h"
#include "rows/sparse_handles.h"
#include "rows/sparse_input.h"

namespace {

Side rank(const SparseMatrix &a) {
    return {[S = handle(a)] { rank_of(S); }};
}

Side rref(const SparseMatrix &a) {
    return {[S = handle(a)] { made_by(MB_sparse_rref, S.get()); }};
}

// Its basis must have at most twice the entries of the one that the echelon form shows.
Side nullspace(const SparseMatrix &a) {
    const Handle S = handle(a);
    Side side{[=] { made_by(MB_sparse_nullspace, S.get()); }};
    side.verify = [=, p = a.p, n = a.cols] {
        const auto entries = [&](auto routine) { return contents(p, made_by(routine, S.get())).col.size(); };
        return entries(MB_sparse_nullspace) <= 2 * (entries(MB_sparse_rref) + n);
    };
    return side;
}

Side one_by_one(size_t count, size_t side, size_t weight) {
    std::vector<Handle> all;
    while (all.size() < count) all.push_back(handle(blocks(P16, 1, side, weight)));
    return {[=] {
        for (const Handle &block : all) rank_of(block);
    }};
}

Side dense_rref(const SparseMatrix &a) {
    const Array<uint16_t> given(a.rows() * a.cols), cells(given.size());
    for (size_t i = 0; i < a.rows(); i++)
        for (size_t k = a.start[i]; k < a.start[i + 1]; k++) given.data()[i * a.cols + a.col[k]] = a.value[k];
    Side side{[=, mod = ours::modulus(a.p), m = a.rows(), n = a.cols] {
        size_t found;
        ours::check(MB16rref(mod.get(), m, n, &found, nullptr, cells.data(), n, 1));
    }};
    side.restore = [=] { std::copy_n(given.data(), given.size(), cells.data()); };
    return side;
}

void add_blocks(const char *name, double target, size_t count, size_t side, size_t weight, size_t below, size_t border) {
    for (const bool is_shuffled : {false, true})
        add_row(path("structure", name, is_shuffled ? "shuffled" : "ordered"), target, [=](Contest &contest) {
            const SparseMatrix a = blocks(P16, count, side, weight, below, border);
            contest.variant(MBLAS, rank, is_shuffled ? shuffled(a) : a);
            contest.variant("the blocks one by one", one_by_one, count, side, weight);
        });
}

using Routine = Side (*)(const SparseMatrix &);

void add_pair(const char *name, double target, Routine ours, const char *other, Routine its, SparseMatrix (*generate)()) {
    add_row(path("structure", name), target, [=](Contest &contest) {
        const SparseMatrix a = generate();
        contest.variant(MBLAS, ours, a);
        contest.variant(other, its, a);
    });
}

const Family family([] {
    add_blocks("sparse-blocks", 0.5, 30, 1000, 6, 0, 0);
    add_blocks("full-blocks", 0.4, 40, 200, 200, 0, 0);
    add_blocks("block-triangle", NO_TARGET, 30, 1000, 6, 1, 0);
    add_blocks("full-block-triangle", NO_TARGET, 40, 200, 200, 2, 0);
    add_blocks("arrow", NO_TARGET, 30, 1000, 6, 0, 4);
    add_pair("triangle-rref", 0.2, rref, "rank", rank, [] { return triangle(P16, 30000); });
    add_pair("grid-rref", 0.2, rref, "rank", rank, [] { return shuffled(grid(P16, 173)); });
    add_pair("low-rank-rref", 0.5, rref, "dense rref", dense_rref, [] { return low_rank(P16, 2000, 200); });
    add_pair("quantum-nullspace", 0.5, nullspace, "rref", rref, [] { return quantum_code(28); });
    for (const bool is_shuffled : {false, true})
        add_row(path("structure/rips", is_shuffled ? "shuffled" : "ordered"), 0.5, [=](Contest &contest) {
            const SparseMatrix given = rips(P16, 8000, 0.0305), a = is_shuffled ? shuffled(given) : given;
            contest.spread = true;
            contest.variant(MBLAS, rank, a);
            contest.variant("transposed", rank, transposed(a));
        });
});

} // namespace

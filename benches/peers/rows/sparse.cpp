// Sparse rank, F4, the iterative solvers and reading files.
#include <unistd.h>

#include <filesystem>
#include <map>

#include "harness/input.h"
#include "harness/row.h"
#include "harness/writing.h"
#include "rows/sparse_handles.h"
#include "rows/sparse_input.h"

namespace {

using ours::check;
Side our_rank(const SparseMatrix &a, size_t known) {
    const Array<size_t> rank(1);
    Side side = writing(rank, [=, S = handle(a)] { check(MB_sparse_rank(rank.data(), S.get())); });
    side.verify = [=] { return *rank.data() == known; };
    return side;
}

// A band's determinant follows a recurrence. With no zero beside the diagonal, its rank is n or n - 1.
size_t band_rank(const SparseMatrix &a) {
    uint64_t before = 1, minor = a.value[0];
    for (size_t i = 1; i < a.rows(); i++) {
        const uint32_t *row = &a.value[a.start[i]];
        before = std::exchange(minor, (row[1] * minor + (a.p - uint64_t{row[0]} * row[-1] % a.p) * before) % a.p);
    }
    return a.rows() - !minor;
}

Side our_rref(const SparseMatrix &a, size_t rank) {
    const auto R = std::make_shared<Handle>();
    Side side{[=, S = handle(a)] { *R = made_by(MB_sparse_rref, S.get()); }};
    side.verify = [=, p = a.p] { return contents(p, *R).rows() == rank; };
    return side;
}

// Both routes give the reduced rows in the columns without a pivot.
struct Columns {
    // The pivots' columns go first, in the order of their rows' starts.
    std::vector<size_t> place;
    explicit Columns(const SparseMatrix &pivots) : place(pivots.cols) {
        std::vector<bool> taken(pivots.cols);
        for (size_t i = 0; i < pivots.rows(); i++) taken[pivots.col[pivots.start[i]]] = true;
        for (size_t j = 0, left = 0, right = pivots.rows(); j < pivots.cols; j++) place[j] = taken[j] ? left++ : right++;
    }

    template <class E> Array<E> dense(const SparseMatrix &a, bool by_start) const {
        const Array<E> cells(a.rows() * a.cols);
        for (size_t i = 0; i < a.rows(); i++)
            for (size_t k = a.start[i], row = by_start ? place[a.col[k]] : i; k < a.start[i + 1]; k++)
                cells.data()[row * a.cols + place[a.col[k]]] = a.value[k];
        return cells;
    }
};

// A random x with pivots x = 0.
Values kernel_vector(const SparseMatrix &pivots) {
    const Matrix random = random_matrix(pivots.p, pivots.cols, 1);
    Values x(random.cells.begin(), random.cells.end());
    std::map<size_t, size_t, std::greater<>> rows;
    for (size_t i = 0; i < pivots.rows(); i++) rows[pivots.col[pivots.start[i]]] = i;
    for (const auto &[j, i] : rows) {
        uint64_t sum = 0, inverse;
        for (size_t k = pivots.start[i] + 1; k < pivots.start[i + 1]; k++) sum += pivots.value[k] * x[pivots.col[k]] % pivots.p;
        check(MB_invmod(ours::modulus(pivots.p).get(), &inverse, -int64_t{pivots.value[pivots.start[i]]}));
        x[j] = sum % pivots.p * inverse % pivots.p;
    }
    return x;
}

Side our_reduction(const SparseMatrix &pivots, const SparseMatrix &rest) {
    const auto R = std::make_shared<Handle>();
    Side side{[=, S = handle(rest), P = handle(pivots)] { *R = made_by(MB_sparse_reduce, S.get(), P.get()); }};
    side.result = [=] {
        const auto cells = Columns(pivots).dense<uint32_t>(contents(rest.p, *R), false);
        return gather(rest.rows(), rest.cols - pivots.rows(),
                      [&](size_t i, size_t j) { return cells.data()[i * rest.cols + pivots.rows() + j]; });
    };
    side.verify = [=, x = kernel_vector(pivots)] { return times(contents(rest.p, *R), x) == times(rest, x); };
    return side;
}

// D - C (U^-1 B) for pivots [U B] and rows [C D].
Side dense_reduction(const SparseMatrix &pivots, const SparseMatrix &rest) {
    return ours::with_width(ours::width_of(rest.p), [&](auto zero) {
        using E = decltype(zero);
        const size_t k = pivots.rows(), m = rest.rows(), n = rest.cols, f = n - k;
        const Array<E> top = Columns(pivots).dense<E>(pivots, true), low = Columns(pivots).dense<E>(rest, false);
        const Array<E> B(k * f), D(m * f);
        return writing(D, [=, mod = ours::modulus(rest.p)] {
            check(MB_OF(E, _copym)(k, f, B.data(), f, 1, top.data() + k, n, 1));
            check(MB_OF(E, _copym)(m, f, D.data(), f, 1, low.data() + k, n, 1));
            check(MB_OF(E, trsm)(mod.get(), k, f, B.data(), f, 1, top.data(), n, 1, MB_UPPER));
            check(MB_OF(E, addmulmm)(mod.get(), m, f, k, D.data(), f, 1, -1, low.data(), n, 1, B.data(), f, 1, 1));
        });
    });
}

Side reduction_and_rref(const SparseMatrix &pivots, const SparseMatrix &rest) {
    const auto R = std::make_shared<Handle>();
    return {[=, S = handle(rest), P = handle(pivots)] {
                *R = made_by(MB_sparse_rref, made_by(MB_sparse_reduce, S.get(), P.get()).get());
            },
            [=, p = rest.p] { return digest(p, *R); }};
}

Side our_f4(const SparseMatrix &pivots, const SparseMatrix &rest, unsigned bits) {
    const SparseMatrix all = stacked(pivots, rest);
    const Array<uint32_t> col(all.col), value(all.value);
    std::vector<MBRow> rows;
    for (size_t i = 0; i < all.rows(); i++)
        rows.push_back({col.data() + all.start[i], value.data() + all.start[i], all.start[i + 1] - all.start[i]});
    const auto R = std::make_shared<Handle>();
    return {[=, mod = ours::modulus(all.p), n = all.cols, k = pivots.rows(), arrays = std::pair(col, value)] {
                *R = made_by(MB32_f4_echelon, mod.get(), n, rows.data(), k, rows.data() + k, rows.size() - k, nullptr, bits, 1);
            },
            [=, p = rest.p] { return digest(p, *R); }};
}

Side our_kernel(const SparseMatrix &a, size_t count) {
    const auto N = std::make_shared<Handle>();
    const Handle S = handle(a);
    Side side{[=] { *N = made_by(MB_sparse_kernel, S.get(), count); }};
    side.verify = [=, p = a.p] {
        size_t rank;
        check(MB_sparse_rank(&rank, N->get()));
        const Handle image = made_by(MB_sparse_mul, S.get(), made_by(MB_sparse_transpose, N->get()).get());
        return rank == count && contents(p, image).col.empty();
    };
    return side;
}

Side our_wiedemann(const SparseMatrix &a) {
    const Array<uint32_t> x(a.cols), b(times(a, random_matrix(a.p, a.cols, 1).cells));
    Side side{[=, S = handle(a)] { check(MB32_wiedemann_solve(x.data(), 1, S.get(), b.data(), 1)); }};
    side.verify = [=] { return times(a, x.data()) == b.values(); };
    return side;
}

// The work of this row is bytes.
void reading(Contest &contest, const char *ending) {
    namespace fs = std::filesystem;
    const SparseMatrix a = scattered(P16, 200000, 10);
    const fs::path name = fs::temp_directory_path() / ("mblas-peers-" + std::to_string(getpid()) + "." + ending);
    const std::shared_ptr<fs::path> file(new fs::path(name), [](fs::path *file) { fs::remove(*file), delete file; });
    check(MB_sparse_write(file->c_str(), handle(a).get()));
    contest.work = fs::file_size(*file);
    contest.ours([&] {
        const auto S = std::make_shared<Handle>();
        Side side{[=, mod = ours::modulus(a.p)] { *S = made_by(MB_sparse_read, mod.get(), file->c_str()); }};
        side.verify = [=] {
            const SparseMatrix read = contents(a.p, *S);
            return read.start == a.start && read.col == a.col && read.value == a.value;
        };
        return side;
    });
}

void add_rank(const char *name, double target, size_t rank, SparseMatrix (*generate)()) {
    add_row(path("sparse/rank", name), target, [=](Contest &contest) {
        const SparseMatrix a = generate();
        contest.ours(our_rank, a, rank);
        contest.peer("LinBox", linbox::rank, a);
    }).slow = true;
}

const Family family([] {
    add_rank("matching", 6, 12440, [] { return matching(P16, 12, 4); });
    add_rank("chessboard", 18, 22884, [] { return chessboard(P16, 7, 5); });
    add_rank("trefethen", 40, 2000, [] { return trefethen(P16, 2000); });
    for (const auto &[name, side] : {std::pair("rank", our_rank), std::pair("rref", our_rref)})
        add_row(path("sparse/band", name, 1000000), NO_TARGET, [side = side](Contest &contest) {
            const SparseMatrix a = band(P16, 1000000);
            contest.workspace_limit = 400'000'000; // with the matrix and the caller's arrays, 500 MB
            contest.ours(side, a, band_rank(a));
        });
    for (const uint64_t p : {P16, P31}) {
        add_row(path("sparse/f4", p, "katsura8"), NO_TARGET, [=](Contest &contest) {
            const auto [pivots, rest] = katsura(p, 8, 6);
            contest.variant(MBLAS, our_reduction, pivots, rest);
            contest.variant("dense route", dense_reduction, pivots, rest);
        });
        for (const unsigned bits : {0, 40})
            add_row(path("sparse/f4-echelon", p, "katsura10", bits), NO_TARGET, [=](Contest &contest) {
                const auto [pivots, rest] = katsura(p, 10, 6);
                contest.variant(MBLAS, our_f4, pivots, rest, bits);
                contest.variant("reduce and rref", reduction_and_rref, pivots, rest);
            });
        add_row(path("sparse/f4-echelon", p, "binomials", 100000), NO_TARGET, [=](Contest &contest) {
            const auto [pivots, rest] = binomials(p, 100000);
            contest.variant(MBLAS, our_f4, pivots, rest, 40u);
            contest.variant("reduce and rref", reduction_and_rref, pivots, rest);
        });
        add_row(path("sparse/f4-rank", p, "katsura10"), 1, [=](Contest &contest) {
            const auto [pivots, rest] = katsura(p, 10, 6);
            contest.variant(MBLAS, [](const Handle &S) { return Side{[=] { rank_of(S); }}; }, handle(stacked(pivots, rest)));
            contest.variant("reduce and rref", [](Side side) { return Side{side.run}; }, reduction_and_rref(pivots, rest));
        });
        add_row(path("sparse/wiedemann", p, 20000), NO_TARGET, [=](Contest &contest) {
            contest.ours(our_wiedemann, scattered(p, 20000, 10));
        }).slow = true;
    }
    add_row("sparse/sieve/2/100000", NO_TARGET, [](Contest &contest) {
        contest.workspace_limit = 270'000'000; // with the matrix, 300 MB
        contest.ours(our_kernel, sieve(100000, 100100), 64);
    }).slow = true;
    for (const char *ending : {"sms", "mtx"})
        add_row(path("sparse/read", ending), NO_TARGET, [=](Contest &contest) { reading(contest, ending); });
});

} // namespace

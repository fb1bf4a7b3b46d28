#include "rows/sparse_input.h"

#include <algorithm>
#include <map>
#include <set>

#include "harness/input.h"

namespace {

using Cells = std::map<size_t, uint64_t>;
using Tuple = std::vector<int>;

void append(SparseMatrix &a, const Cells &row) {
    for (const auto &[j, value] : row) {
        if (value % a.p == 0) continue;
        a.col.push_back(j);
        a.value.push_back(value % a.p);
    }
    a.start.push_back(a.col.size());
}

// Each tuple followed by each item below `count` that `fits` it.
template <class Fits> std::vector<Tuple> extended(const std::vector<Tuple> &tuples, int count, Fits fits) {
    std::vector<Tuple> longer;
    for (const Tuple &tuple : tuples)
        for (int item = tuple.empty() ? 0 : tuple.back(); item < count; item++) {
            if (!std::all_of(tuple.begin(), tuple.end(), [&](int other) { return fits(item, other); })) continue;
            longer.push_back(tuple);
            longer.back().push_back(item);
        }
    return longer;
}

std::map<Tuple, size_t> numbered(const std::vector<Tuple> &tuples) {
    std::map<Tuple, size_t> places;
    for (const Tuple &tuple : tuples) places.emplace(tuple, places.size());
    return places;
}

// Each edge is a mask of two points.
SparseMatrix boundary(uint64_t p, const std::vector<unsigned> &edges, size_t size) {
    const auto disjoint = [&](int a, int b) { return !(edges[a] & edges[b]); };
    std::vector<Tuple> faces(1);
    for (size_t k = 1; k < size; k++) faces = extended(faces, edges.size(), disjoint);
    const auto places = numbered(faces);
    SparseMatrix a{p, faces.size()};
    for (const Tuple &cell : extended(faces, edges.size(), disjoint)) {
        Cells row;
        for (size_t k = 0; k < size; k++) {
            Tuple face = cell;
            face.erase(face.begin() + k);
            row[places.at(face)] = k % 2 ? p - 1 : 1;
        }
        append(a, row);
    }
    return a;
}

} // namespace

SparseMatrix matching(uint64_t p, int points, size_t size) {
    std::vector<unsigned> edges;
    for (int i = 0; i < points; i++)
        for (int j = i + 1; j < points; j++) edges.push_back(1 << i | 1 << j);
    return boundary(p, edges, size);
}

SparseMatrix chessboard(uint64_t p, int side, size_t size) {
    std::vector<unsigned> squares;
    for (int k = 0; k < side * side; k++) squares.push_back(1 << k / side | 1 << (side + k % side));
    return boundary(p, squares, size);
}

SparseMatrix trefethen(uint64_t p, size_t n) {
    std::vector<uint64_t> primes;
    for (uint64_t q = 2; primes.size() < n; q++)
        if (std::all_of(primes.begin(), primes.end(), [=](uint64_t d) { return q % d; })) primes.push_back(q);
    SparseMatrix a{p, n};
    for (size_t i = 0; i < n; i++) {
        Cells row{{i, primes[i]}};
        for (size_t d = 1; d < n; d *= 2)
            for (size_t j : {i - d, i + d})
                if (j < n) row[j] = 1;
        append(a, row);
    }
    return a;
}

SparseMatrix band(uint64_t p, size_t n) {
    SparseMatrix a{p, n};
    for (size_t i = 0; i < n; i++) {
        Cells row;
        for (size_t j : {i - 1, i, i + 1})
            if (j < n) row[j] = random_scalar(p);
        append(a, row);
    }
    return a;
}

SparseMatrix scattered(uint64_t p, size_t n, size_t weight) {
    SparseMatrix a{p, n};
    for (size_t i = 0; i < n; i++) {
        Cells row;
        for (size_t j = i; row.size() < weight; j = random_word() % n) row[j] = random_scalar(p);
        append(a, row);
    }
    return a;
}

std::pair<SparseMatrix, SparseMatrix> katsura(uint64_t p, int n, size_t degree) {
    // A monomial is a sorted list of variables. The columns fall in the graded reverse lexicographic order.
    std::vector<Tuple> monomials(1), level(1);
    for (size_t d = 0; d < degree; d++) {
        level = extended(level, n + 1, [](int, int) { return true; });
        std::sort(level.begin(), level.end(), [](const Tuple &a, const Tuple &b) {
            return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
        });
        monomials.insert(monomials.begin(), level.begin(), level.end());
    }
    const auto places = numbered(monomials);
    SparseMatrix pivots{p, monomials.size()}, rest = pivots;
    std::set<size_t> starts;
    // The equations are sum u|i| = 1, numbered -1, and sum u|i| u|k-i| = u_k.
    for (int k = -1; k < n; k++)
        for (const Tuple &multiplier : monomials) {
            if (multiplier.size() + (k < 0 ? 1 : 2) > degree) continue;
            Cells row;
            const auto add = [&](Tuple term, uint64_t value) {
                term.insert(term.end(), multiplier.begin(), multiplier.end());
                std::sort(term.begin(), term.end());
                row[places.at(term)] += value;
            };
            for (int i = std::max(k, 0) - n; i <= n; i++) add(k < 0 ? Tuple{abs(i)} : Tuple{abs(i), abs(k - i)}, 1);
            add(k < 0 ? Tuple{} : Tuple{k}, p - 1);
            append(starts.insert(row.begin()->first).second ? pivots : rest, row);
        }
    return {pivots, rest};
}

#include "rows/sparse_input.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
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

SparseMatrix from_rows(uint64_t p, size_t cols, const std::vector<Cells> &rows) {
    SparseMatrix a{p, cols};
    for (const Cells &row : rows) append(a, row);
    return a;
}

std::vector<size_t> permutation(size_t n) {
    std::vector<size_t> order(n);
    std::iota(order.begin(), order.end(), 0);
    for (size_t i = 1; i < n; i++) std::swap(order[i], order[random_word() % (i + 1)]);
    return order;
}

double random_fraction() { return (random_word() >> 11) * 0x1p-53; }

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

std::pair<SparseMatrix, SparseMatrix> binomials(uint64_t p, size_t n) {
    SparseMatrix pivots{p, 3 * n}, rest{p, 3 * n};
    for (size_t i = 0; i < n; i++) {
        append(pivots, Cells{{i, 1}, {n + i, random_scalar(p)}});
        append(rest, Cells{{i, 1}, {2 * n + i, random_scalar(p)}});
    }
    return {pivots, rest};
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

SparseMatrix blocks(uint64_t p, size_t count, size_t side, size_t weight, size_t below, size_t border) {
    const size_t n = count * side;
    SparseMatrix a{p, n + border};
    for (size_t i = 0; i < a.cols; i++) {
        const size_t first = i / side * side;
        Cells row;
        if (weight < side) row[i] = random_scalar(p);
        while (i < n && row.size() < weight) row[first + (weight == side ? row.size() : random_word() % side)] = random_scalar(p);
        for (size_t k = 0; k < below && first; k++) row[random_word() % first] = random_scalar(p);
        for (size_t j = i < n ? n : 0; j < a.cols; j++) row[j] = random_scalar(p);
        append(a, row);
    }
    return a;
}

SparseMatrix triangle(uint64_t p, size_t n) {
    SparseMatrix a{p, n};
    for (size_t i = 0; i < n; i++) {
        Cells row;
        for (size_t j : {i, random_word() % (i + 1), random_word() % (i + 1)}) row[j] = random_scalar(p);
        append(a, row);
    }
    return a;
}

SparseMatrix grid(uint64_t p, size_t side) {
    std::vector<Cells> rows(side * side);
    for (size_t i = 0; i < side; i++)
        for (size_t j = 1; j < side; j++)
            for (const auto &[a, b] : {std::pair(i * side + j, i * side + j - 1), std::pair(j * side + i, (j - 1) * side + i)})
                rows[a][a]++, rows[b][b]++, rows[a][b] = rows[b][a] = p - 1;
    return from_rows(p, rows.size(), rows);
}

SparseMatrix low_rank(uint64_t p, size_t n, size_t rank) {
    const Matrix left = random_matrix(p, n, rank), right = random_matrix(p, n, rank);
    SparseMatrix a{p, n};
    for (size_t i = 0; i < n; i++) {
        Cells row;
        for (size_t j = 0; j < n; j++)
            row[j] = std::inner_product(&left.cells[i * rank], &left.cells[i * rank] + rank, &right.cells[j * rank], uint64_t{});
        append(a, row);
    }
    return a;
}

SparseMatrix rips(uint64_t p, size_t points, double radius) {
    std::vector<std::pair<double, double>> at(points);
    for (auto &point : at) point = {random_fraction(), random_fraction()};
    std::vector<std::map<size_t, size_t>> edges(points);
    SparseMatrix a{p, 0};
    for (size_t i = 0; i < points; i++)
        for (size_t j = i + 1; j < points; j++)
            if (std::hypot(at[i].first - at[j].first, at[i].second - at[j].second) < radius) edges[i][j] = a.cols++;
    for (size_t i = 0; i < points; i++)
        for (const auto &[j, ij] : edges[i])
            for (const auto &[k, jk] : edges[j])
                if (edges[i].count(k)) append(a, {{ij, 1}, {edges[i][k], p - 1}, {jk, 1}});
    return a;
}

SparseMatrix quantum_code(size_t k) {
    const size_t m = 3 * k, n = 4 * k;
    const std::vector<size_t> places = permutation(12 * k);
    std::vector<Cells> rows(m * n);
    for (size_t edge = 0; edge < places.size(); edge++) {
        const size_t i = edge / 4, j = places[edge] / 3;
        for (size_t t = 0; t < n; t++) rows[i * n + t][j * n + t]++;
        for (size_t t = 0; t < m; t++) rows[t * n + j][n * n + t * m + i]++;
    }
    return from_rows(2, n * n + m * m, rows);
}

SparseMatrix sieve(size_t primes, size_t relations) {
    std::vector<double> sums(primes);
    for (size_t i = 0; i < primes; i++) sums[i] = (i ? sums[i - 1] : 0) + 1.0 / (i + 1);
    SparseMatrix a{2, primes};
    while (a.rows() < relations) {
        Cells row;
        while (row.size() < 20) row[std::lower_bound(sums.begin(), sums.end(), random_fraction() * sums.back()) - sums.begin()] = 1;
        append(a, row);
    }
    return transposed(a);
}

SparseMatrix transposed(const SparseMatrix &a) {
    std::vector<Cells> rows(a.cols);
    for (size_t i = 0; i < a.rows(); i++)
        for (size_t k = a.start[i]; k < a.start[i + 1]; k++) rows[a.col[k]][i] = a.value[k];
    return from_rows(a.p, a.rows(), rows);
}

SparseMatrix shuffled(const SparseMatrix &a) {
    const std::vector<size_t> columns = permutation(a.cols);
    SparseMatrix b{a.p, a.cols};
    for (const size_t i : permutation(a.rows())) {
        Cells row;
        for (size_t k = a.start[i]; k < a.start[i + 1]; k++) row[columns[a.col[k]]] = a.value[k];
        append(b, row);
    }
    return b;
}

SparseMatrix stacked(const SparseMatrix &top, const SparseMatrix &bottom) {
    SparseMatrix a = top;
    for (size_t i = 1; i <= bottom.rows(); i++) a.start.push_back(top.col.size() + bottom.start[i]);
    a.col.insert(a.col.end(), bottom.col.begin(), bottom.col.end());
    a.value.insert(a.value.end(), bottom.value.begin(), bottom.value.end());
    return a;
}

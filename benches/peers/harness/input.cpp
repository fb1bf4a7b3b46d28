#include "harness/input.h"

#include <random>

using Wide = unsigned __int128;

static std::mt19937_64 generator;

void restart_random() { generator.seed(); }
uint64_t random_word() { return generator(); }

static uint64_t random_below(uint64_t bound) { return Wide(random_word()) * bound >> 64; }

Matrix random_matrix(uint64_t p, size_t rows, size_t cols) {
    Matrix matrix{p, rows, cols, Values(rows * cols)};
    for (uint64_t &cell : matrix.cells) cell = random_below(p);
    return matrix;
}

uint64_t random_scalar(uint64_t p) { return 2 + random_below(p - 3); }

static Values times(const Values &matrix, const Values &x, uint64_t p) {
    Values z(matrix.size() / x.size());
    for (size_t i = 0; i < z.size(); i++) {
        Wide sum = 0;
        for (size_t j = 0; j < x.size(); j++) {
            const Wide term = Wide(matrix[i * x.size() + j]) * x[j];
            sum = (sum + term < sum ? sum % p : sum) + term;
        }
        z[i] = sum % p;
    }
    return z;
}

bool is_product(const Values &c, const Matrix &a, const Matrix &b) {
    // A wrong product survives one vector with probability at most 1/p.
    constexpr uint64_t ODDS = 250;
    for (uint64_t odds = 1; odds < ODDS; odds *= a.p) {
        const auto x = random_matrix(a.p, b.cols, 1).cells;
        if (times(c, x, a.p) != times(a.cells, times(b.cells, x, a.p), a.p)) return false;
    }
    return true;
}

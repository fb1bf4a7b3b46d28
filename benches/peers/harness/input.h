// Random input, the same for a row in every run, and the moduli that most rows use.
#pragma once

#include "harness/side.h"

constexpr uint64_t P8 = 251, P16 = 65521, P31 = 2147483647, P32 = 4294967291;
constexpr uint64_t P40 = (1ULL << 40) - 87, P50 = (1ULL << 50) - 27, P61 = (1ULL << 61) - 1, P64 = -59ULL;
// One modulus for each element width.
constexpr uint64_t USUAL_PRIMES[] = {P8, P16, P31};

void restart_random();
uint64_t random_word();
Matrix random_matrix(uint64_t p, size_t rows, size_t cols);
// A multiplier other than 0, 1 and -1, for which libraries have shortcuts. Needs p > 3.
uint64_t random_scalar(uint64_t p);

// Freivalds' check that c = a b, in quadratic time.
bool is_product(const Values &c, const Matrix &a, const Matrix &b);

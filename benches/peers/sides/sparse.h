// Sparse input, and the peer that takes it.
#pragma once

#include "harness/side.h"

// Compressed rows of residues mod p, with columns ascending.
struct SparseMatrix {
    uint64_t p;
    size_t cols;
    std::vector<size_t> start{0}, col{};
    std::vector<uint32_t> value{};

    size_t rows() const { return start.size() - 1; }
};

namespace linbox {
Side rank(const SparseMatrix &a);
}

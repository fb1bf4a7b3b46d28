// NTL's storage. Its modulus is global, so `use_modulus` comes before anything is stored.
#pragma once

#include <NTL/mat_lzz_p.h>

#include "harness/side.h"

namespace ntl {

using Mat = std::shared_ptr<NTL::mat_zz_p>;
using Vec = std::shared_ptr<NTL::vec_zz_p>;

// False if p is too large for NTL's words.
[[nodiscard]] inline bool use_modulus(uint64_t p) {
    if (p >= uint64_t(NTL_SP_BOUND)) return false;
    NTL::zz_p::init(p);
    return true;
}

// The side that calls `run` under the modulus now in use.
inline Side side(std::function<void()> run, std::function<Values()> result) {
    NTL::zz_pContext context;
    context.save();
    Side made{run, result};
    made.enter = [context] { context.restore(); };
    return made;
}

inline Mat zeros(size_t rows, size_t cols) { return std::make_shared<NTL::mat_zz_p>(NTL::INIT_SIZE, rows, cols); }

inline Mat store(const Matrix &from) {
    const Mat mat = zeros(from.rows, from.cols);
    for (size_t i = 0; i < from.rows; i++)
        for (size_t j = 0; j < from.cols; j++) (*mat)[i][j].LoopHole() = from.at(i, j);
    return mat;
}

inline Vec store_vector(const Matrix &from) {
    const Vec vec = std::make_shared<NTL::vec_zz_p>(NTL::INIT_SIZE, from.cells.size());
    for (size_t i = 0; i < from.cells.size(); i++) (*vec)[i].LoopHole() = from.cells[i];
    return vec;
}

inline Values residues(const NTL::mat_zz_p &mat) {
    return gather(mat.NumRows(), mat.NumCols(), [&](size_t i, size_t j) { return rep(mat[i][j]); });
}

inline Values residues(const NTL::vec_zz_p &vec) {
    return gather(1, vec.length(), [&](size_t, size_t i) { return rep(vec[i]); });
}

} // namespace ntl

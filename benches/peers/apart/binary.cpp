#include <isa-l/erasure_code.h>
#include <m4rie/m4rie.h>

#include "harness/writing.h"
#include "sides/fields.h"

namespace {

using Field = std::shared_ptr<gf2e>;
using Cells = std::shared_ptr<mzed_t>;
using Planes = std::shared_ptr<mzd_slice_t>;

Field field_of(const Galois &field) {
    word bits = 0;
    for (size_t j = 0; j < field.f.size(); j++) bits |= field.f[j] << j;
    return Field(gf2e_init(bits), gf2e_free);
}

// A matrix keeps its field alive.
Cells zeros(const Field &field, size_t rows, size_t cols) {
    return Cells(mzed_init(field.get(), rows, cols), [field](mzed_t *old) { mzed_free(old); });
}

Cells store(const Field &field, const Matrix &from) {
    const Cells cells = zeros(field, from.rows, from.cols);
    for (size_t i = 0; i < from.rows; i++)
        for (size_t j = 0; j < from.cols; j++) mzed_write_elem(cells.get(), i, j, from.at(i, j));
    return cells;
}

Planes sliced(const Cells &cells) {
    return Planes(mzed_slice(nullptr, cells.get()), [cells](mzd_slice_t *old) { mzd_slice_free(old); });
}

Side m4rie_product(const Galois &galois, const Matrix &a, const Matrix &b, bool in_planes) {
    const Field field = field_of(galois);
    const Cells A = store(field, a), B = store(field, b), C = zeros(field, a.rows, b.cols);
    const auto cells = [=] { return gather(C->nrows, C->ncols, [&](size_t i, size_t j) { return mzed_read_elem(C.get(), i, j); }); };
    if (!in_planes) return {[=] { mzed_mul(C.get(), A.get(), B.get()); }, cells};
    const Planes X = sliced(A), Y = sliced(B), Z = sliced(C);
    return {[=] { mzd_slice_mul(Z.get(), X.get(), Y.get()); }, [=] { return mzed_cling(C.get(), Z.get()), cells(); }};
}

Side m4rie_rank(const Galois &galois, const Matrix &a, bool in_planes) {
    const Field field = field_of(galois);
    const Cells original = store(field, a), A = store(field, a);
    const Planes planes = sliced(A);
    const std::shared_ptr<mzp_t> P(mzp_init(a.rows), mzp_free), Q(mzp_init(a.cols), mzp_free);
    const Array<uint64_t> rank(1);
    Side side = writing(rank, [=] {
        *rank.data() = in_planes ? mzd_slice_ple(planes.get(), P.get(), Q.get()) : mzed_echelonize(A.get(), 0);
    });
    side.restore = [=] { in_planes ? void(mzed_slice(planes.get(), original.get())) : void(mzed_copy(A.get(), original.get())); };
    return side;
}

Side isal_product(const Matrix &a, const Matrix &b) {
    const Array<uint8_t> A(a.cells), B(b.cells), C(a.rows * b.cols), tables(32 * a.cells.size());
    const Array<uint8_t *> data(b.rows), parity(a.rows);
    for (size_t i = 0; i < b.rows; i++) data.data()[i] = B.data() + i * b.cols;
    for (size_t i = 0; i < a.rows; i++) parity.data()[i] = C.data() + i * b.cols;
    ec_init_tables(a.cols, a.rows, A.data(), tables.data());
    return writing(C, [=, kept = B, n = b.cols] {
        ec_encode_data(n, data.size(), parity.size(), tables.data(), data.data(), parity.data());
    });
}

} // namespace

extern "C" const BinarySides binary_sides{m4rie_product, m4rie_rank, isal_product};

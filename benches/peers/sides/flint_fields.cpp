#include <flint/fq_default_mat.h>
#include <flint/nmod_poly.h>

#include "harness/writing.h"
#include "sides/fields.h"

namespace flint {
namespace {

struct Field {
    fq_default_ctx_t context;
    // For conversions.
    nmod_poly_t digits;
    fq_default_t element;

    Field(const Galois &field, bool by_logarithms) {
        nmod_poly_init(digits, field.p);
        for (size_t j = 0; j < field.f.size(); j++) nmod_poly_set_coeff_ui(digits, j, field.f[j]);
        fq_default_ctx_init_modulus_nmod_type(context, digits, "x", by_logarithms ? FQ_DEFAULT_FQ_ZECH : FQ_DEFAULT_FQ_NMOD);
        fq_default_init(element, context);
    }
    ~Field() { fq_default_clear(element, context), nmod_poly_clear(digits), fq_default_ctx_clear(context); }
};

struct Cells {
    std::shared_ptr<Field> field;
    fq_default_mat_t matrix;

    Cells(const std::shared_ptr<Field> &over, const Matrix &from) : field(over) {
        fq_default_mat_init(matrix, from.rows, from.cols, field->context);
        for (size_t at = 0; at < from.cells.size(); at++) {
            nmod_poly_zero(field->digits);
            for (uint64_t rest = from.cells[at], j = 0; rest; rest /= field->digits->mod.n)
                nmod_poly_set_coeff_ui(field->digits, j++, rest % field->digits->mod.n);
            fq_default_set_nmod_poly(field->element, field->digits, field->context);
            fq_default_mat_entry_set(matrix, at / from.cols, at % from.cols, field->element, field->context);
        }
    }
    ~Cells() { fq_default_mat_clear(matrix, field->context); }

    uint64_t at(size_t i, size_t j) const {
        fq_default_mat_entry(field->element, matrix, i, j, field->context);
        nmod_poly_zero(field->digits);
        fq_default_get_nmod_poly(field->digits, field->element, field->context);
        uint64_t value = 0;
        for (slong t = field->digits->length; t--;) value = value * field->digits->mod.n + field->digits->coeffs[t];
        return value;
    }
};

} // namespace

Side field_product(const Galois &galois, const Matrix &a, const Matrix &b, bool by_logarithms) {
    const auto field = std::make_shared<Field>(galois, by_logarithms);
    const size_t m = a.rows, n = b.cols;
    const auto A = std::make_shared<Cells>(field, a), B = std::make_shared<Cells>(field, b);
    const auto C = std::make_shared<Cells>(field, Matrix{a.p, m, n, Values(m * n)});
    return {[=] { fq_default_mat_mul(C->matrix, A->matrix, B->matrix, field->context); },
            [=] { return gather(m, n, [&](size_t i, size_t j) { return C->at(i, j); }); }};
}

Side field_rank(const Galois &galois, const Matrix &a, bool by_logarithms) {
    const auto field = std::make_shared<Field>(galois, by_logarithms);
    const auto original = std::make_shared<Cells>(field, a), A = std::make_shared<Cells>(field, a);
    const Array<slong> order(a.rows);
    const Array<uint64_t> rank(1);
    Side side = writing(rank, [=] { *rank.data() = fq_default_mat_lu(order.data(), A->matrix, 0, field->context); });
    side.restore = [=] { fq_default_mat_set(A->matrix, original->matrix, field->context); };
    return side;
}

} // namespace flint

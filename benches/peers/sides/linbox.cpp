// LinBox's sparse elimination, with its reordering of rows and columns.
#define DISABLE_COMMENTATOR
#define NDEBUG
#include <linbox/linbox-config.h>

#include <givaro/modular.h>
#include <linbox/algorithms/gauss.h>

#include "harness/writing.h"
#include "sides/sparse.h"

Side linbox::rank(const SparseMatrix &a) {
    using Field = Givaro::Modular<int32_t, int64_t>;
    using Gauss = LinBox::GaussDomain<Field>;
    const auto field = std::make_shared<Field>(a.p);
    const auto matrix = std::make_shared<std::unique_ptr<Gauss::Matrix>>();
    const Array<size_t> rank(1);
    Side side = writing(rank, [=] { Gauss(*field).rankInPlace(*rank.data(), **matrix, LinBox::PivotStrategy::Linear); });
    side.restore = [=] {
        *matrix = std::make_unique<Gauss::Matrix>(*field, a.rows(), a.cols);
        for (size_t i = 0; i < a.rows(); i++)
            for (size_t k = a.start[i]; k < a.start[i + 1]; k++) (*matrix)->setEntry(i, a.col[k], a.value[k]);
    };
    return side;
}

#include "harness/row.h"

#include <mblas.h>

static std::vector<Row> &registry() {
    static std::vector<Row> rows;
    return rows;
}

Row &add_row(std::string name, double target, std::function<void(Contest &)> prepare) {
    return registry().emplace_back(Row{std::move(name), target, std::move(prepare)});
}

const std::vector<Row> &all_rows() { return registry(); }

void Contest::keep(const std::string &name, Role role, Side side) {
    if (side.run) entries.push_back({name, role, std::move(side), work});
}

double by_kernel(double others, double avx512) { return MB_kernel_name() == std::string("avx512") ? avx512 : others; }

// Rows that compare MBLAS with itself as the threads or the size grow, for any task.
#pragma once

#include "harness/row.h"

// Builds our side of a task of size n, and sets the contest's work.
using Task = std::function<Side(Contest &, uint64_t p, size_t n)>;

// "Threads never slow a small call", with room for the noise between two timings of the same code.
constexpr double NO_SLOWER = 0.95;

// Two threads against one.
void add_threads_row(const char *name, const Task &task, uint64_t p, size_t n, double target);
// The same while another thread keeps one core busy.
void add_loaded_row(const char *name, const Task &task, uint64_t p, size_t n);

// From n = 800 to 8000, the time per operation must not grow, and the workspace must stay within `squares` times
// n^2 elements beyond the packing buffers.
void add_growth_rows(const char *name, const Task &task, uint64_t p, size_t squares);

// The tasks of levels 1 to 3.
Side product_task(Contest &contest, uint64_t p, size_t n);
Side matvec_task(Contest &contest, uint64_t p, size_t n);

// A side on an input of its own, which cannot be compared with the others and is checked by its `verify` alone.
inline Side apart(Side side) {
    side.result = nullptr;
    return side;
}

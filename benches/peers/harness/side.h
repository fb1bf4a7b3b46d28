// What every timed implementation shares: inputs in a neutral form, and the calls that the harness makes.
// The slow-compiling peers include this file, so a change here rebuilds everything.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <new>
#include <vector>

// A result in a form that all sides agree on: for a matrix, its residues in 0...p-1, row by row.
using Values = std::vector<uint64_t>;

// One implementation of one task, on its own copy of the input in its native storage. Only `run` is required;
// a side without it cannot serve the task and is left out.
struct Side {
    std::function<void()> run{};      // the timed call
    std::function<Values()> result{}; // read after the first call and compared with the other sides
    std::function<void()> restore{};  // untimed, before every call: brings back an input that `run` destroys
    std::function<void()> enter{};    // untimed, before every batch of calls: selects global state
    std::function<bool()> verify{};   // after the first call: a check that needs no other side
};

// A row-major matrix of residues mod p. A vector is a matrix of one column.
struct Matrix {
    uint64_t p;
    size_t rows, cols;
    Values cells;

    uint64_t at(size_t i, size_t j) const { return cells[i * cols + j]; }
};

// The residues that `cell(i, j)` returns, row by row.
template <class Cell> Values gather(size_t rows, size_t cols, Cell cell) {
    Values values(rows * cols);
    for (size_t i = 0; i < rows; i++)
        for (size_t j = 0; j < cols; j++) values[i * cols + j] = cell(i, j);
    return values;
}

// A zeroed array that starts on a cache line. Copies share the cells, so that closures can capture it.
template <class T> class Array {
public:
    explicit Array(size_t size)
        : cells_(new (LINE) T[size](), [](T *cells) { operator delete[](cells, LINE); }), size_(size) {}
    template <class From> explicit Array(const std::vector<From> &from) : Array(from.size()) {
        for (size_t i = 0; i < size_; i++) data()[i] = static_cast<T>(from[i]);
    }
    T *data() const { return cells_.get(); }
    size_t size() const { return size_; }
    Values values() const { return Values(data(), data() + size_); }

private:
    static constexpr std::align_val_t LINE{64};
    std::shared_ptr<T> cells_;
    size_t size_;
};

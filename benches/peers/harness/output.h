// The table on stdout, the progress line on stderr and the CSV file.
#pragma once

#include <cstdio>
#include <map>

#include "harness/machine.h"
#include "harness/measure.h"

class Output {
public:
    // Writes no CSV if `csv_path` is empty.
    Output(const Facts &facts, const std::string &csv_path, size_t row_count);

    void progress(const Row &row, const std::string &stage);
    void result(const Row &row, const Outcome &outcome);
    void failure(const Row &row, const std::string &cause);
    void summary() const;

private:
    void finish_row(const std::string &verdict);

    std::unique_ptr<FILE, int (*)(FILE *)> csv_{nullptr, std::fclose};
    std::map<std::string, size_t> verdicts_;
    size_t row_count_, done_ = 0;
    bool terminal_, announced_ = false;
};

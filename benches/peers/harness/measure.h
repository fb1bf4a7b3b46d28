// Checks and times the sides of one row.
#pragma once

#include "harness/row.h"

struct Timing {
    std::string name;
    Role role;
    double work;
    double seconds; // the best time of one call
};

struct Outcome {
    std::vector<Timing> timings; // ours first
    double ratio = 0;            // 0 if there was nothing to compare with
    std::string against;         // the side that the ratio refers to
    bool beside_peer = false;    // whether that side is another library
    bool checked = false;        // whether our result was checked
    size_t workspace = 0, workspace_limit = 0;
};

// Spends about `budget` seconds on repeats after the first call of each side. Throws if a result is wrong.
Outcome measure(const Contest &contest, double budget, const std::function<void(const std::string &)> &show);

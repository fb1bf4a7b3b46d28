#pragma once

#include "harness/side.h"

// The side that calls `run` and leaves its result in `out`, as residues in 0...p-1.
template <class T, class Run> Side writing(const Array<T> &out, Run run) {
    return {run, [=] { return out.values(); }};
}

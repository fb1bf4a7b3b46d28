// The machine and the libraries that a run measures.
#pragma once

#include <string>
#include <utility>
#include <vector>

using Facts = std::vector<std::pair<std::string, std::string>>;

// Gives OpenBLAS one thread and the kernels that make the comparison fair. OpenBLAS reads its settings when it is
// loaded, so this may start the program again.
void configure_openblas(char **argv);

Facts describe_machine();

// Resident memory in bytes: `restart_peak_memory` returns the present amount, `peak_memory` the most since then.
size_t restart_peak_memory();
size_t peak_memory();

#include "harness/machine.h"
#include "harness/tuned.h"

#include <NTL/version.h>
#include <cblas.h>
#include <fflas-ffpack/config.h>
#include <flint/flint.h>
#include <linbox/config.h>
#include <malloc.h>
#include <mblas.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <stdexcept>
#include <system_error>

namespace {

// The value on the first line of the form "key: value".
std::string read_field(const char *file, const std::string &key) {
    std::ifstream lines(file);
    for (std::string line; std::getline(lines, line);) {
        const size_t colon = line.find(':'), value = line.find_first_not_of(" \t", colon + 1);
        if (value != line.npos && line.substr(0, line.find_last_not_of(" \t", colon - 1) + 1) == key)
            return line.substr(value);
    }
    return "unknown";
}

bool held_to_avx2() {
    const char *cap = std::getenv("MBLAS_KERNEL");
    return cap && std::string(cap) == "avx2";
}

// OpenBLAS's best kernels for the instructions that MBLAS may use, or null to leave the choice to it. Its own choice
// can be far slower: on a CPU newer than itself, or under an OPENBLAS_CORETYPE that the environment happens to hold.
const char *openblas_core() {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512vl") && !held_to_avx2())
        return __builtin_cpu_supports("avx512bf16") ? "Cooperlake" : "SkylakeX";
    if (__builtin_cpu_supports("avx2")) return __builtin_cpu_is("amd") ? "Zen" : "Haswell";
#endif
    return nullptr;
}

// Returns whether that changed anything.
bool set_variable(const char *name, const char *value) {
    const char *old = std::getenv(name);
    if (old && std::string(old) == value) return false;
    if (setenv(name, value, true)) throw std::system_error(errno, std::generic_category(), name);
    return true;
}

size_t memory_field(const char *key) { return std::stoull(read_field("/proc/self/status", key)) * 1024; }

} // namespace

void configure_openblas(char **argv) {
    bool changed = set_variable("OPENBLAS_NUM_THREADS", "1");
    if (const char *core = openblas_core()) changed |= set_variable("OPENBLAS_CORETYPE", core);
    // OpenBLAS 0.3.34's Haswell kernels crash on a Zen 5 unless they block for the L2 of an AVX2 CPU, in KiB.
    if (held_to_avx2()) changed |= set_variable("OPENBLAS_L2_SIZE", "512");
    if (!changed) return;
    execv("/proc/self/exe", argv);
    throw std::system_error(errno, std::generic_category(), "cannot restart with OpenBLAS's settings");
}

Facts describe_machine() {
    using std::string;
    const auto cpu = [](const char *key) { return read_field("/proc/cpuinfo", key); };
    Facts facts = {
        {"CPU", cpu("model name") + " (family " + cpu("cpu family") + ", model " + cpu("model") + "), " +
                    std::to_string(sysconf(_SC_NPROCESSORS_ONLN)) + " logical CPUs"},
        {"MBLAS", string(MB_version()) + ", " + MB_kernel_name() + " kernels"},
        {"FFLAS-FFPACK", __FFLASFFPACK_VERSION ", compiled with -O3 -march=native by GCC " __VERSION__},
        {"OpenBLAS", string(openblas_get_config()) + "; " + openblas_get_corename() + " kernels on " +
                         std::to_string(openblas_get_num_threads()) + " thread"},
        {"FLINT", string(flint_version) + ", conda-forge's generic build"},
        {"NTL", NTL_VERSION ", conda-forge's generic build"},
        {"LinBox", __LINBOX_VERSION ", compiled as FFLAS-FFPACK is"},
        {"M4RI", M4RI_VERSION ", conda-forge's generic build"},
        {"M4RIE", M4RIE_VERSION ", conda-forge's generic build"},
        {"ISA-L", ISAL_VERSION ", conda-forge's build, which chooses its kernels at run time"},
        {"PARI", PARI_PACKAGE_VERSION ", conda-forge's generic build"},
    };
    if (const char *version = tuned_flint_version()) facts.push_back({"FLINT, tuned", version});
    if (const char *version = tuned_ntl_version()) facts.push_back({"NTL, tuned", version});
    if (held_to_avx2())
        facts.push_back({"AVX2", string("MBLAS_KERNEL=avx2 also sets OpenBLAS to its ") + openblas_get_corename() +
                                     " kernels; FFLAS-FFPACK's own loops keep every instruction of the CPU"});
    return facts;
}

size_t restart_peak_memory() {
    malloc_trim(0); // or the call could reuse freed pages unseen
    constexpr const char *RESET_PEAK = "5";
    if (!(std::ofstream("/proc/self/clear_refs") << RESET_PEAK << std::flush))
        throw std::runtime_error("cannot reset the peak of resident memory");
    return memory_field("VmRSS");
}

size_t peak_memory() { return memory_field("VmHWM"); }

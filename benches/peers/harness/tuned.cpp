#include "harness/tuned.h"

#include <dlfcn.h>

#include <cstdlib>
#include <cstring>
#include <stdexcept>

namespace {

// Both builds of a peer define the same names. With RTLD_DEEPBIND, the tuned one finds its own first.
void *open_if_set(const char *variable, const char *library) {
    const char *prefix = std::getenv(variable);
    if (!prefix || !*prefix) return nullptr;
    void *opened = dlopen(library, RTLD_NOW | RTLD_DEEPBIND);
    if (!opened) throw std::runtime_error(dlerror());
    return opened;
}

void *flint_sides() {
    static void *const library = open_if_set("MBLAS_TUNED_FLINT", "libtuned-flint.so");
    return library;
}

void *ntl_sides() {
    static void *const library = open_if_set("MBLAS_TUNED_NTL", "libtuned-ntl.so");
    return library;
}

void *find(void *library, const char *name) { return library ? dlsym(library, name) : nullptr; }

} // namespace

void *tuned_twin(void *function) {
    Dl_info info;
    if (!dladdr(function, &info) || !info.dli_sname) return nullptr;
    if (std::strstr(info.dli_sname, "_ZN5flint")) return find(flint_sides(), info.dli_sname);
    const bool is_ntls = std::strstr(info.dli_sname, "_ZN3ntl") || std::strstr(info.dli_sname, "_ZN4gf2x");
    return is_ntls ? find(ntl_sides(), info.dli_sname) : nullptr;
}

const char *tuned_flint_version() { return static_cast<const char *>(find(flint_sides(), "flint_version")); }
const char *tuned_ntl_version() { return static_cast<const char *>(find(ntl_sides(), "ntl_version")); }

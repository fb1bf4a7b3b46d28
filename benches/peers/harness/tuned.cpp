#include "harness/tuned.h"

#include <dlfcn.h>

#include <cstdlib>
#include <cstring>
#include <stdexcept>

// Both builds of FLINT define the same names. With RTLD_DEEPBIND, this one finds its own first.
static void *tuned_sides() {
    static void *const library = []() -> void * {
        const char *prefix = std::getenv("MBLAS_TUNED_FLINT");
        if (!prefix || !*prefix) return nullptr;
        void *opened = dlopen("libtuned-sides.so", RTLD_NOW | RTLD_DEEPBIND);
        if (!opened) throw std::runtime_error(dlerror());
        return opened;
    }();
    return library;
}

void *tuned_twin(void *function) {
    constexpr const char *NAMESPACE = "_ZN5flint";
    Dl_info info;
    const bool is_flints = dladdr(function, &info) && info.dli_sname && std::strstr(info.dli_sname, NAMESPACE);
    return is_flints && tuned_sides() ? dlsym(tuned_sides(), info.dli_sname) : nullptr;
}

const char *tuned_flint_version() {
    return tuned_sides() ? static_cast<const char *>(dlsym(tuned_sides(), "flint_version")) : nullptr;
}

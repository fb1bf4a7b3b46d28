// The sides of FLINT and NTL once more, compiled against the builds in MBLAS_TUNED_FLINT and MBLAS_TUNED_NTL.
#pragma once

// The same function in such a build. Null if there is none, or the function is not one of those sides.
void *tuned_twin(void *function);
// Their versions, or null.
const char *tuned_flint_version();
const char *tuned_ntl_version();

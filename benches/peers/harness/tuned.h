// FLINT's sides once more, compiled against the FLINT in the prefix MBLAS_TUNED_FLINT.
#pragma once

// The same function in that build. Null if there is no such build, or the function is not one of FLINT's sides.
void *tuned_twin(void *function);
// Its version, or null.
const char *tuned_flint_version();

/* The modulus, the scalar helpers, and what the library says about itself. */
#include "check.h"

static const uint64_t LARGEST_64_BIT_PRIME = UINT64_MAX - 58;

TEST(moduli) {
    const uint64_t good[] = {2, 3, 256, 65537, UINT64_C(1) << 32};
    for (size_t i = 0; i < COUNT(good); i++) {
        for (int method = MB_REDUCE_AUTO; method <= MB_REDUCE_TABLE16; method++) {
            MBModInfo *mod;
            uint64_t p;
            CHECK_OK(MB_mod_new_with(&mod, good[i], method));
            CHECK_OK(MB_mod_get(&p, mod));
            CHECK_EQ(p, good[i]);
            MB_mod_free(mod);
        }
    }
    MB_mod_free(NULL);
}

TEST(failed_constructors_store_null) {
    const uint64_t bad[] = {0, 1, (UINT64_C(1) << 32) + 1, UINT64_MAX};
    MBModInfo *valid = modulus(7), *mod;
    for (size_t i = 0; i < COUNT(bad); i++) {
        mod = valid;
        CHECK_FAILS(MB_mod_new(&mod, bad[i]), MB_EMODULUS, "MB_mod_new", "p");
        CHECK(mod == NULL);
    }
    for (int method = -1; method <= MB_REDUCE_TABLE16 + 1; method += MB_REDUCE_TABLE16 + 2) {
        mod = valid;
        CHECK_FAILS(MB_mod_new_with(&mod, 7, method), MB_EARGUMENT, "MB_mod_new_with", "method");
        CHECK(mod == NULL);
    }
    MB_mod_free(valid);
}

TEST(wide_moduli) {
    const uint64_t p = UINT64_MAX - 58, strong_pseudoprime = UINT64_C(3825123056546413051), cell = 1;
    MBModInfo *mod = modulus(p), *composite = modulus(strong_pseudoprime), *bad = mod;
    uint64_t value;
    size_t rank;
    CHECK_OK(MB_mod_get(&value, mod));
    CHECK_EQ(value, p);
    CHECK_OK(MB_invmod(mod, &value, -3));
    CHECK_EQ(mul_mod(value, p - 3, p), 1);
    CHECK_OK(MB_powmod(mod, &value, 2, 64));
    CHECK_EQ(value, 59);
    CHECK_FAILS(MB_invmod(composite, &value, 149491), MB_ESINGULAR, "MB_invmod", "a");
    CHECK_FAILS(MB64_rank(composite, 1, 1, &rank, &cell, 1, 1), MB_ENOTPRIME, "MB64_rank", "mod");
    CHECK_FAILS(MB_mod_new64(&bad, 1), MB_EMODULUS, "MB_mod_new64", "p");
    CHECK(bad == NULL);
    CHECK_FAILS(MB_mod_new64(NULL, p), MB_ENULL, "MB_mod_new64", "mod");
    MB_mod_free(mod), MB_mod_free(composite);
}

TEST(null_pointers) {
    MBModInfo *mod = modulus(7);
    uint64_t value = 99;
    CHECK_FAILS(MB_mod_new(NULL, 7), MB_ENULL, "MB_mod_new", "mod");
    CHECK_FAILS(MB_mod_get(NULL, mod), MB_ENULL, "MB_mod_get", "p");
    CHECK_FAILS(MB_mod_get(&value, NULL), MB_ENULL, "MB_mod_get", "mod");
    CHECK_FAILS(MB_prev_prime(NULL, 10), MB_ENULL, "MB_prev_prime", "p");
    CHECK_FAILS(MB_is_prime(NULL, 10), MB_ENULL, "MB_is_prime", "prime");
    CHECK_FAILS(MB_invmod(mod, NULL, 3), MB_ENULL, "MB_invmod", "inverse");
    CHECK_FAILS(MB_invmod(NULL, &value, 3), MB_ENULL, "MB_invmod", "mod");
    CHECK_FAILS(MB_powmod(mod, NULL, 3, 2), MB_ENULL, "MB_powmod", "power");
    CHECK_FAILS(MB_powmod(NULL, &value, 3, 2), MB_ENULL, "MB_powmod", "mod");
    CHECK_FAILS(MB_get_num_threads(NULL), MB_ENULL, "MB_get_num_threads", "count");
    CHECK_EQ(value, 99);
    MB_mod_free(mod);
}

static int is_prime(uint64_t n) {
    int prime = -1;
    CHECK_OK(MB_is_prime(&prime, n));
    CHECK(prime == 0 || prime == 1);
    return prime;
}

TEST(small_primes_by_trial_division) {
    uint64_t last = 0, p = 0;
    for (uint64_t n = 0; n < 5000; n++) {
        int prime = n >= 2;
        for (uint64_t d = 2; d * d <= n; d++) prime &= n % d != 0;
        CHECK_EQ(is_prime(n), prime);
        if (last) CHECK_OK(MB_prev_prime(&p, n));
        else CHECK_FAILS(MB_prev_prime(&p, n), MB_EARGUMENT, "MB_prev_prime", "below");
        CHECK_EQ(p, last);
        if (prime) last = n;
    }
}

TEST(large_primes_and_strong_pseudoprimes) {
    uint64_t p;
    CHECK_OK(MB_prev_prime(&p, UINT64_C(1) << 32));
    CHECK_EQ(p, 4294967291);
    CHECK(!is_prime(p * p));
    CHECK_OK(MB_prev_prime(&p, UINT64_MAX));
    CHECK_EQ(p, LARGEST_64_BIT_PRIME);
    CHECK(is_prime(p));
    CHECK(!is_prime(UINT64_C(151) * 751 * 28351));
    CHECK(!is_prime(UINT64_C(48781) * 97561));
    CHECK(!is_prime(UINT64_C(149491) * 747451 * 34233211));
}

static uint64_t gcd(uint64_t a, uint64_t b) { return b ? gcd(b, a % b) : a; }

TEST(inverses_and_powers) {
    const uint64_t moduli[] = {2, 10, 251, 65536, 4294967291, 4294967295, UINT64_C(1) << 32};
    for (size_t i = 0; i < COUNT(moduli); i++) {
        uint64_t p = moduli[i];
        MBModInfo *mod = modulus(p);
        for (int round = 0; round < 100; round++) {
            int64_t a = round == 0 ? INT64_MIN : round < 20 ? round - 10 : (int64_t)random_bits();
            uint64_t r = residue(a, p), got = p, want = 1;
            if (gcd(r, p) == 1) {
                CHECK_OK(MB_invmod(mod, &got, a));
                CHECK(got < p && mul_mod(got, r, p) == 1);
            } else {
                CHECK_FAILS(MB_invmod(mod, &got, a), MB_ESINGULAR, "MB_invmod", "a");
                CHECK_EQ(got, p);
            }
            uint64_t e = round % 10 ? random_bits() >> round % 64 : 0;
            for (int bit = 63; bit >= 0; bit--)
                want = mul_mod(mul_mod(want, want, p), e >> bit & 1 ? r : 1, p);
            CHECK_OK(MB_powmod(mod, &got, a, e));
            CHECK_EQ(got, want);
        }
        MB_mod_free(mod);
    }
}

TEST(every_status_has_its_own_text) {
    for (int status = MB_OK; status <= MB_ECOMM; status++) {
        CHECK(*MB_strerror(status));
        for (int other = -1; other < status; other++)
            CHECK(strcmp(MB_strerror(status), MB_strerror(other)) != 0);
    }
    CHECK(*MB_strerror(1000));
}

static void *fail_on_own_thread(void *unused) {
    CHECK(strcmp(MB_last_error(), "") == 0);
    CHECK_FAILS(MB_prev_prime(NULL, 10), MB_ENULL, "MB_prev_prime", "p");
    return unused;
}

TEST(the_last_error_is_per_thread) {
    MBStatus status = MB_mod_new(NULL, 7);
    on_threads(1, 0, fail_on_own_thread, NULL);
    CHECK_FAILS(status, MB_ENULL, "MB_mod_new", "mod");
}

static void check_matches_variable(const char *got, const char *variable) {
    const char *want = getenv(variable);
    if (!want || strcmp(got, want) != 0) FAIL("%s is not %s (%s)", got, variable, want ? want : "unset");
}

TEST(version_and_kernel) {
    check_matches_variable(MB_version(), "MBLAS_EXPECT_VERSION");
    check_matches_variable(MB_kernel_name(), "MBLAS_EXPECT_KERNEL");
}

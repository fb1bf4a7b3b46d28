#include "routine.h"

#include <inttypes.h>

typedef struct {
    char name[16], dimensions[3];
    int written;
    size_t size;
} Operand;

typedef struct {
    const Routine *routine;
    Operand operands[MOST_OPERANDS];
    size_t count;
} Signature;

typedef enum { APART, ALIASED, OVERLAPPING } Placement;
typedef enum { RAW, REDUCED, LARGEST, BELOW_HALF, ABOVE_HALF, ALL_ONES, FILLS } Fill;

/* Both sides of each power of two at which an inner loop may change, and composites. */
static const uint64_t MODULI[] = {
    2, 3, 10, 13, 16, 31, 127, 128, 131, 251, 255, 256, 257, 4093, 4099, 32749, 32768, 32771, 65521,
    65535, 65536, 65537, 8388593, 16777259, 268435399, 2147483647, 2147483648, 2147483659,
    4026531840, 4294967291, 4294967295, 4294967296, 4294967311, (UINT64_C(1) << 52) - 47, UINT64_C(1) << 53,
    (UINT64_C(1) << 53) + 5, (UINT64_C(1) << 61) - 1, (UINT64_C(1) << 63) - 25, UINT64_C(1) << 63,
    (UINT64_C(1) << 63) + 29, UINT64_MAX - 58, UINT64_MAX - 1, UINT64_MAX};
/* m, n, k: empty, single, and on both sides of the vector and tile sizes. */
static const size_t SHAPES[][3] = {{0, 0, 0}, {2, 0, 3},  {0, 2, 3},   {3, 2, 0},
                                   {1, 1, 1}, {2, 2, 2},  {5, 7, 3},   {1, 131, 9},
                                   {67, 1, 8}, {4, 64, 5}, {13, 33, 18}, {3, 5, 150}};
static const int64_t SCALARS[] = {0, 1, -1, 2, INT64_MIN, INT64_MAX};
enum { METHODS = MB_REDUCE_TABLE16 + 1, ROUNDS = 3 };

static Signature parse(const Routine *routine) {
    Signature s = {.routine = routine};
    for (const char *text = routine->operands; *text; text += *text == ' ') {
        CHECK(s.count < MOST_OPERANDS);
        Operand *operand = &s.operands[s.count++];
        operand->written = *text == '*';
        CHECK(sscanf(text + operand->written, "%15[^[][%2[mnk]", operand->name,
                     operand->dimensions) >= 1);
        text = strchr(text, ']') + 1;
        operand->size = (size_t)(*text > ' ' ? *text++ - '0' : routine->width / 8);
    }
    return s;
}

static size_t length(const Call *c, char dimension) {
    return dimension == 'm' ? c->m : dimension == 'n' ? c->n : dimension == 'k' ? c->k : 1;
}

static int64_t random_scalar(void) {
    uint64_t pick = random_bits() % (2 * COUNT(SCALARS));
    return pick < COUNT(SCALARS) ? SCALARS[pick] : (int64_t)random_bits();
}

static void fill(View v, Fill how, uint64_t p) {
    if (how == RAW) return;
    const uint64_t constant[FILLS] = {[LARGEST] = p - 1, [BELOW_HALF] = (p - 1) / 2,
                                      [ABOVE_HALF] = p - p / 2, [ALL_ONES] = UINT64_MAX};
    EACH_CELL(v, i, j) put(v, i, j, how == REDUCED ? random_bits() % p : constant[how]);
}

/* Makes the operands. Inputs are placed relative to the first one, which is an output. */
static void make_operands(const Signature *s, Call *c, Placement placement, int contiguous) {
    for (size_t o = 0; o < s->count; o++) {
        const Operand *operand = &s->operands[o];
        const char *d = operand->dimensions;
        size_t m = d[1] ? length(c, d[0]) : 1, n = length(c, d[1] ? d[1] : d[0]);
        Layout layout = random_bits() % (operand->written ? BROADCAST : LAYOUTS);
        if (contiguous) layout = ROW_MAJOR;
        View first = c->v[0];
        if (operand->written || placement == APART || random_bits() % 4 == 0)
            c->v[o] = new_view(m, n, operand->size, layout);
        else if (placement == ALIASED && first.m == m && first.n == n && first.size == operand->size)
            c->v[o] = first;
        else
            c->v[o] = overlapping_view(first, m, n, operand->size, layout);
    }
}

static void check_one_result(const Signature *s, Call c, int method) {
    Placement placement = random_bits() % 2 ? APART : 1 + random_bits() % 2;
    Fill how = random_bits() % 2 ? random_bits() % 2 : random_bits() % FILLS;
    c.alpha = random_scalar();
    c.beta = random_scalar();
    make_operands(s, &c, placement, random_bits() % 3 == 0);
    for (size_t o = 0; o < s->count; o++) {
        fill(c.v[o], how, c.p);
        if ((!c.v[o].m || !c.v[o].n) && random_bits() % 2) c.v[o].at = NULL;
    }
    note("p %" PRIu64 ", method %d, m %zu, n %zu, k %zu, alpha %" PRId64 ", beta %" PRId64
         ", fill %d, placement %d, strides (%td, %td) (%td, %td) (%td, %td)",
         c.p, method, c.m, c.n, c.k, c.alpha, c.beta, how, placement, c.v[0].rs, c.v[0].cs,
         c.v[1].rs, c.v[1].cs, c.v[2].rs, c.v[2].cs);
    s->routine->model(&c);
    CHECK_OK(s->routine->call(&c));
    verify();
}

static void check_results(const Signature *s) {
    for (size_t i = 0; i < COUNT(MODULI) && MODULI[i] <= largest_modulus(s->routine->width); i++) {
        if (strstr(s->routine->name, "_export") && strstr(s->routine->name, "f64") && MODULI[i] > UINT64_C(1) << 53) break;
        /* The last round takes the explicit reduction methods in turn. */
        for (int round = 0; round < ROUNDS; round++) {
            int method = round + 1 < ROUNDS ? MB_REDUCE_AUTO : 1 + (int)(i % (METHODS - 1));
            MBModInfo *mod;
            if (round == 0 || MODULI[i] > largest_modulus(32)) CHECK_OK(MB_mod_new64(&mod, MODULI[i]));
            else CHECK_OK(MB_mod_new_with(&mod, MODULI[i], method));
            for (size_t j = 0; j < COUNT(SHAPES); j++) {
                const size_t *size = SHAPES[j];
                Call c = {.mod = mod, .p = MODULI[i], .m = size[0], .n = size[1], .k = size[2]};
                check_one_result(s, c, method);
            }
            MB_mod_free(mod);
        }
    }
}

static void refuses(const Signature *s, Call c, MBStatus status, const char *argument,
                    const char *fault) {
    note("%s: %s", argument ? argument : "sizes", fault);
    CHECK_FAILS(s->routine->call(&c), status, s->routine->name, argument);
}

static void check_bad_operand(const Signature *s, const Call *good, size_t o) {
    const Operand *operand = &s->operands[o];
    Call c = *good;
    View *v = &c.v[o];
    v->at = NULL;
    refuses(s, c, MB_ENULL, operand->name, "null");
    v->at = (char *)good->v[o].at + 1;
    if (v->size > 1) refuses(s, c, MB_EARGUMENT, operand->name, "misaligned");
    if (!operand->dimensions[0]) return;

    ptrdiff_t *strides[] = {&v->cs, &v->rs};
    for (size_t d = 0; d < strlen(operand->dimensions); d++) {
        *v = good->v[o];
        *strides[d] = PTRDIFF_MAX / 2 + 1;
        refuses(s, c, MB_ESIZE, operand->name, "a huge stride");
        *strides[d] = PTRDIFF_MIN;
        refuses(s, c, MB_ESIZE, operand->name, "the most negative stride");
        *strides[d] = 0;
        if (operand->written) refuses(s, c, MB_ESTRIDE, operand->name, "stride 0");
    }
    if (!operand->written) return;
    v->rs = 2, v->cs = -1;
    if (operand->dimensions[1]) refuses(s, c, MB_ESTRIDE, operand->name, "rows that share cells");
}

static void check_bad_input(const Signature *s) {
    MBModInfo *mod = modulus(7);
    Call good = {.mod = mod, .p = 7, .m = 3, .n = 4, .k = 5, .alpha = 2, .beta = 3};
    make_operands(s, &good, APART, 1);
    s->routine->model(&good);
    expect_no_change();
    for (size_t o = 0; o < s->count; o++) check_bad_operand(s, &good, o);

    Call c = good;
    c.m = c.n = c.k = SIZE_MAX;
    refuses(s, c, MB_ESIZE, NULL, "SIZE_MAX");
    c = good;
    c.mod = NULL;
    if (s->routine->takes_modulus) refuses(s, c, MB_ENULL, "mod", "null");
    if (s->routine->takes_modulus && s->routine->width < 64) {
        MBModInfo *wide = modulus((UINT64_C(1) << s->routine->width) + 1);
        c.mod = wide;
        refuses(s, c, MB_EMODULUS, "mod", "too wide");
        MB_mod_free(wide);
    }
    note("bad input");
    verify();
    MB_mod_free(mod);
}

void check_routine(const Routine *routine) {
    Signature s = parse(routine);
    check_results(&s);
    check_bad_input(&s);
}

#include "view.h"

/* Wider than a vector register, so that a whole stray store lands in it. */
enum { MARGIN = 128 };

/* `bytes` of memory for the library, followed by as many for the image. */
typedef struct {
    unsigned char *data;
    size_t bytes;
} Store;

static Store stores[16];
static size_t store_count;

static View shape(size_t m, size_t n, size_t size, Layout layout) {
    ptrdiff_t rows = (ptrdiff_t)m, columns = (ptrdiff_t)n;
    const ptrdiff_t strides[LAYOUTS][2] = {
        [ROW_MAJOR] = {columns, 1},      [COLUMN_MAJOR] = {1, rows ? rows : 1},
        [PADDED] = {columns + 3, 1},     [SPREAD] = {2 * columns + 1, 2},
        [REVERSED] = {-columns - 1, -1}, [BROADCAST] = {0, 0},
    };
    return (View){NULL, strides[layout][0], strides[layout][1], m, n, size, 0};
}

/* Bytes from the first cell to the last; both strides have one sign in every layout. */
static ptrdiff_t reach(View v) {
    if (!v.m || !v.n) return 0;
    return ((ptrdiff_t)(v.m - 1) * v.rs + (ptrdiff_t)(v.n - 1) * v.cs) * (ptrdiff_t)v.size;
}

static size_t extent(View v) { return (size_t)labs(reach(v)) + v.size; }

static View place(View v, const Store *store, size_t offset) {
    v.at = store->data + offset + (reach(v) < 0 ? -reach(v) : 0);
    v.to_image = (ptrdiff_t)store->bytes;
    return v;
}

View new_view(size_t m, size_t n, size_t size, Layout layout) {
    View v = shape(m, n, size, layout);
    CHECK(store_count < COUNT(stores));
    Store *store = &stores[store_count++];
    store->bytes = extent(v) + 2 * MARGIN;
    store->data = allocate(2, store->bytes);
    randomize(store->data, store->bytes);
    memcpy(store->data + store->bytes, store->data, store->bytes);
    return place(v, store, MARGIN - random_bits() % 8 * size);
}

View overlapping_view(View other, size_t m, size_t n, size_t size, Layout layout) {
    View v = shape(m, n, size, layout);
    for (const Store *store = stores; store < stores + store_count; store++) {
        if ((uintptr_t)other.at - (uintptr_t)store->data >= store->bytes) continue;
        if (extent(v) > store->bytes) break;
        return place(v, store, random_bits() % ((store->bytes - extent(v)) / size + 1) * size);
    }
    return new_view(m, n, size, layout);
}

static unsigned char *cell(View v, size_t i, size_t j) {
    CHECK(i < v.m && j < v.n);
    return (unsigned char *)v.at + ((ptrdiff_t)i * v.rs + (ptrdiff_t)j * v.cs) * (ptrdiff_t)v.size;
}

uint64_t get(View v, size_t i, size_t j) {
    const void *at = cell(v, i, j);
    switch (v.size) {
    case 1: return *(const uint8_t *)at;
    case 2: return *(const uint16_t *)at;
    case 4: return *(const uint32_t *)at;
    default: return *(const uint64_t *)at;
    }
}

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "cells are the low bytes of a word");

void expect(View v, size_t i, size_t j, uint64_t bits) {
    memcpy(cell(v, i, j) + v.to_image, &bits, v.size);
}

void put(View v, size_t i, size_t j, uint64_t bits) {
    memcpy(cell(v, i, j), &bits, v.size);
    expect(v, i, j, bits);
}

void expect_no_change(void) {
    for (const Store *store = stores; store < stores + store_count; store++)
        memcpy(store->data + store->bytes, store->data, store->bytes);
}

void verify(void) {
    for (size_t s = 0; s < store_count; s++) {
        unsigned char *data = stores[s].data, *image = data + stores[s].bytes;
        for (size_t b = 0; b < stores[s].bytes; b++)
            if (data[b] != image[b])
                FAIL("array %zu: byte %zu of %zu is %d, not %d", s, b, stores[s].bytes, data[b],
                     image[b]);
        free(data);
    }
    store_count = 0;
}

/* Strided operands that carry an image of what their memory must hold after a call.

   A test makes views, reads them with get(), records results with expect(), calls the library and
   ends with verify(). Every byte that no expect() named must be unchanged, which covers the inputs,
   the cells between the strides and a margin at each end. */
#ifndef VIEW_H
#define VIEW_H

#include "check.h"

/* BROADCAST has strides 0, so it serves for inputs only and comes last. */
typedef enum { ROW_MAJOR, COLUMN_MAJOR, PADDED, SPREAD, REVERSED, BROADCAST, LAYOUTS } Layout;

/* An m x n matrix of cells of `size` bytes. A vector is a 1 x n matrix. */
typedef struct {
    void *at;
    ptrdiff_t rs, cs;
    size_t m, n, size;
    ptrdiff_t to_image;
} View;

#define VEC(view) (view).at, (view).cs
#define MAT(view) (view).at, (view).rs, (view).cs
#define EACH_CELL(view, i, j)                                                                      \
    for (size_t i = 0; i < (view).m; i++)                                                          \
        for (size_t j = 0; j < (view).n; j++)

/* A view of fresh memory that holds random bits. */
View new_view(size_t m, size_t n, size_t size, Layout layout);
/* A view at a random place among the cells of `other`; of fresh memory if it does not fit there. */
View overlapping_view(View other, size_t m, size_t n, size_t size, Layout layout);

uint64_t get(View view, size_t i, size_t j);
void put(View view, size_t i, size_t j, uint64_t bits);
void expect(View view, size_t i, size_t j, uint64_t bits);
/* Withdraws every expect() so far. */
void expect_no_change(void);
/* Compares all views with their images, then frees them. */
void verify(void);

#endif

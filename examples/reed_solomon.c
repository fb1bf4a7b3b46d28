/* Encodes a file as 14 shards, any 10 of which restore it. Loses four, and writes what the others restore. */
#include <mblas.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DATA = 10, PARITY = 4, SHARDS = DATA + PARITY };

static void check(MBStatus status) {
    if (status != MB_OK) fprintf(stderr, "%s\n", MB_last_error()), exit(1);
}

static void give_up(const char *what) { perror(what), exit(1); }

/* Reads all of a file into a block with room for its shards, which are *length bytes each. */
static uint8_t *read_shards(const char *path, size_t *size, size_t *length) {
    FILE *file = fopen(path, "rb");
    uint8_t *bytes = NULL;
    if (!file) give_up(path);
    for (*size = 0, *length = 1024; !feof(file); *length *= 2) {
        if (!(bytes = realloc(bytes, SHARDS * *length))) give_up(path);
        *size += fread(bytes + *size, 1, DATA * *length - *size, file);
        if (ferror(file)) give_up(path);
    }
    fclose(file);
    *length = (*size + DATA - 1) / DATA;
    memset(bytes + *size, 0, DATA * *length - *size);
    return bytes;
}

int main(int argc, char **argv) {
    if (argc != 3) return fprintf(stderr, "usage: reed_solomon FILE RESTORED\n"), 2;
    size_t size, n;
    uint8_t *shards = read_shards(argv[1], &size, &n);
    const ptrdiff_t stride = (ptrdiff_t)n;
    MBModInfo *field;
    check(MB_field_new(&field, 2, 8, NULL));

    /* Shard i is row i of the code times the data. Under the identity lies a Cauchy matrix, so any 10 rows have an
       inverse. Sums in this field are exclusive ors. */
    uint8_t code[SHARDS][DATA];
    for (int i = 0; i < SHARDS; i++)
        for (int j = 0; j < DATA; j++) {
            uint64_t cell = i == j;
            if (i >= DATA) check(MB_invmod(field, &cell, i ^ j));
            code[i][j] = (uint8_t)cell;
        }
    check(MB8_mulmm(field, PARITY, n, DATA, shards + DATA * n, stride, 1, code[DATA], DATA, 1, shards, stride, 1));

    /* The shards that survive close ranks, and so do their rows of the code. */
    size_t kept = 0;
    for (size_t i = 0; i < SHARDS; i++) {
        if (i == 0 || i == 3 || i == 9 || i == 11) continue;
        memmove(shards + kept * n, shards + i * n, n);
        memmove(code[kept++], code[i], DATA);
    }
    uint8_t decoder[DATA][DATA], *restored = malloc(DATA * n + 1);
    if (!restored) give_up(argv[2]);
    check(MB8_inv(field, DATA, decoder[0], DATA, 1, code[0], DATA, 1));
    check(MB8_mulmm(field, DATA, n, DATA, restored, stride, 1, decoder[0], DATA, 1, shards, stride, 1));

    FILE *file = fopen(argv[2], "wb");
    if (!file || fwrite(restored, 1, size, file) != size || fclose(file)) give_up(argv[2]);
    printf("restored %zu bytes from %zu of %d shards\n", size, kept, SHARDS);
    free(shards), free(restored);
    MB_mod_free(field);
    return 0;
}

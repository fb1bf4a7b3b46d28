/* Sparse matrices in files, pipes and open descriptors. */
#include "check.h"

#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

static const char SKEW[] = "%%MatrixMarket matrix coordinate integer skew-symmetric\n3 3 3\n2 1 1\n3 1 2\n3 2 3\n";
static const char WRITTEN[] = "%%MatrixMarket matrix coordinate integer general\n3 3 6\n"
                              "1 2 6\n1 3 5\n2 1 1\n2 3 4\n3 1 2\n3 2 3\n";
static char folder[] = "/tmp/mblas-XXXXXX";

/* Makes the file "a" in a new current folder. */
static void begin(const char *text) {
    CHECK(mkdtemp(folder) && chdir(folder) == 0);
    FILE *file = fopen("a", "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

/* The folder holds nothing but "a", with this text. */
static void end(const char *text) {
    char found[256] = {0};
    FILE *file = fopen("a", "r");
    CHECK(file && fread(found, 1, sizeof found - 1, file) && fclose(file) == 0);
    CHECK(strcmp(found, text) == 0);
    CHECK(unlink("a") == 0 && rmdir(folder) == 0);
}

static MBSparse *read_mod_7(const char *path) {
    MBModInfo *mod = modulus(7);
    MBSparse *S;
    CHECK_OK(MB_sparse_read(&S, mod, path));
    MB_mod_free(mod);
    return S;
}

static const char *path_of(int descriptor) {
    static char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", descriptor);
    return path;
}

TEST(a_file_is_read_and_replaced) {
    begin(SKEW);
    MBSparse *S = read_mod_7("a");
    uint8_t x[] = {1, 1, 1};
    CHECK_OK(MB8_sparse_mulmv(x, 1, S, x, 1));
    CHECK(x[0] == 4 && x[1] == 5 && x[2] == 5);
    CHECK_OK(MB_sparse_write("a", S));
    end(WRITTEN);
}

TEST(messages_give_the_line_or_the_reason) {
    const char *text = "2 2 M\n1 1 1\n3 1 1\n0 0 0\n";
    MBModInfo *mod = modulus(7);
    MBSparse *S = (MBSparse *)mod;
    begin(text);
    CHECK_FAILS(MB_sparse_read(&S, mod, "a"), MB_EFILE, "MB_sparse_read", "path");
    CHECK(S == NULL && strstr(MB_last_error(), "line 3: the row index is out of range"));
    CHECK_FAILS(MB_sparse_read(&S, mod, "b"), MB_EFILE, "MB_sparse_read", "path");
    CHECK(strstr(MB_last_error(), "cannot open the file: no such file"));
    CHECK_FAILS(MB_sparse_read(&S, mod, "."), MB_EFILE, "MB_sparse_read", "path");
    CHECK(strstr(MB_last_error(), "is a directory"));
    CHECK_FAILS(MB_sparse_read(&S, mod, NULL), MB_ENULL, "MB_sparse_read", "path");
    CHECK_FAILS(MB_sparse_write("a", NULL), MB_ENULL, "MB_sparse_write", "S");
    end(text);
}

TEST(a_failed_write_leaves_the_file_whole) {
    struct rlimit limit;
    begin(SKEW);
    MBSparse *S = read_mod_7("a");
    /* This call also binds the function, which a tracing loader could not log under the limit. */
    CHECK_OK(MB_sparse_write("a", S));
    CHECK(signal(SIGXFSZ, SIG_DFL) != SIG_ERR && getrlimit(RLIMIT_FSIZE, &limit) == 0);
    CHECK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){20, limit.rlim_max}) == 0);
    MBStatus status = MB_sparse_write("a", S);
    CHECK(setrlimit(RLIMIT_FSIZE, &limit) == 0);
    CHECK_FAILS(status, MB_EFILE, "MB_sparse_write", "path");
    CHECK(strstr(MB_last_error(), "too large"));
    end(WRITTEN);
}

TEST(pipes_serve_and_a_closed_one_is_an_error) {
    int in[2], out[2];
    char found[256] = {0};
    CHECK(signal(SIGPIPE, SIG_DFL) != SIG_ERR && pipe(in) == 0 && pipe(out) == 0);
    CHECK(write(in[1], SKEW, strlen(SKEW)) > 0 && close(in[1]) == 0);
    MBSparse *S = read_mod_7(path_of(in[0]));
    CHECK_OK(MB_sparse_write(path_of(out[1]), S));
    CHECK(read(out[0], found, sizeof found - 1) > 0 && strcmp(found, WRITTEN) == 0 && close(out[0]) == 0);
    CHECK_FAILS(MB_sparse_write(path_of(out[1]), S), MB_EFILE, "MB_sparse_write", "path");
}

TEST(redirected_output_is_appended_to) {
    char both[256];
    begin(SKEW);
    CHECK(freopen("a", "a", stdout));
    CHECK_OK(MB_sparse_write("/dev/stdout", read_mod_7("a")));
    snprintf(both, sizeof both, "%s%s", SKEW, WRITTEN);
    end(both);
}

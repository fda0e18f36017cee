/* Reads N and then N coefficients from standard input, as the Library Checker judge gives them, and
 * prints the first N coefficients of their exponential modulo 998244353. */
#include "example.h"

#include <ctype.h>
#include <inttypes.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

static const uint64_t p = 998244353;

typedef enum { NUMBER, END, MALFORMED } token;

static enum { BYTES, UTF16_LITTLE_END, UTF16_BIG_END } encoding = BYTES;

/* The next character, or '?' for one that has no place in the input. */
static int next(void) {
    int first = getchar();
    if (encoding == BYTES || first == EOF) return first;
    int second = getchar();
    int low = encoding == UTF16_LITTLE_END ? first : second;
    int high = encoding == UTF16_LITTLE_END ? second : first;
    return second != EOF && high == 0 ? low : '?';
}

/* Unlike scanf, this refuses signs, trailing letters and numbers above `largest`. */
static token read_number(uint64_t *value, uint64_t largest) {
    int c = next();
    while (isspace(c)) c = next();
    if (c == EOF) return END;
    for (*value = 0; isdigit(c); c = next()) {
        *value = 10 * *value + (uint64_t)(c - '0');
        if (*value > largest) return MALFORMED;
    }
    return c == EOF || isspace(c) ? NUMBER : MALFORMED;
}

/* Some editors start UTF-8 with a byte-order mark, and Windows PowerShell's > writes UTF-16 with one. */
static int read_byte_order_mark(void) {
    int c = getchar();
    if (c == 0xEF) return getchar() == 0xBB && getchar() == 0xBF;
    if (c == 0xFF || c == 0xFE) {
        encoding = c == 0xFF ? UTF16_LITTLE_END : UTF16_BIG_END;
        return getchar() == (c ^ 1);
    }
    ungetc(c, stdin);
    return 1;
}

static int read_series(uint64_t *series, size_t n) {
    for (size_t k = 0; k < n; k++) {
        token got = read_number(&series[k], p - 1);
        if (got == END) fprintf(stderr, "The input ends after %zu of its %zu coefficients.\n", k, n);
        if (got == MALFORMED)
            fprintf(stderr, "The coefficient of x^%zu must be a whole number from 0 to %" PRIu64 ".\n", k,
                    p - 1);
        if (got != NUMBER) return 0;
    }
    uint64_t extra;
    if (read_number(&extra, p) == END) return 1;
    fprintf(stderr, "The input goes on after its %zu coefficients.\n", n);
    return 0;
}

int main(void) {
#ifdef _WIN32
    _setmode(_fileno(stdin), _O_BINARY);
#endif
    uint64_t n;
    if (!read_byte_order_mark() || read_number(&n, FASTEXP_MAX_LEN) != NUMBER) {
        fprintf(stderr,
                "The input must be text that starts with a length from 0 to %d, in ASCII, UTF-8, or UTF-16 "
                "with a byte-order mark.\n",
                FASTEXP_MAX_LEN);
        return EXIT_FAILURE;
    }
    uint64_t *series = calloc(n + 1, sizeof *series);
    if (!series) check(FASTEXP_ERR_OUT_OF_MEMORY);
    if (!read_series(series, n)) {
        free(series);
        return EXIT_FAILURE;
    }

    fastexp_ctx *ctx;
    check(fastexp_ctx_new(&ctx, p, 0));
    check(fastexp_exp_u64(ctx, series, n, series, n));
    fastexp_ctx_free(ctx);

    for (size_t k = 0; k < n; k++) printf(k ? " %" PRIu64 : "%" PRIu64, series[k]);
    free(series);
    return puts("") < 0 || fflush(stdout) != 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

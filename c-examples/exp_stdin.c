/* Reads N and then N coefficients from standard input, as the Library Checker judge gives them, and
 * prints the first N coefficients of their exponential modulo 998244353. */
#include "example.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdbool.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

static const uint64_t p = 998244353;

typedef enum { NUMBER, END, MALFORMED } token;

static enum { BYTES, UTF16_LE, UTF16_BE } encoding = BYTES;

/* Returns the next character, or '?' for one that has no place in the input. */
static int next_character(void) {
    int first = getchar();
    if (encoding == BYTES || first == EOF) return first;
    int second = getchar();
    int low = encoding == UTF16_LE ? first : second;
    int high = encoding == UTF16_LE ? second : first;
    if (second == EOF || high != 0) return '?';
    return low;
}

/* Reads a whole number. Unlike scanf, it refuses signs, trailing letters and numbers above `largest`. */
static token read_number(uint64_t *value, uint64_t largest) {
    int c = next_character();
    while (isspace(c)) c = next_character();
    if (c == EOF) return END;
    *value = 0;
    while (isdigit(c)) {
        *value = 10 * *value + (uint64_t)(c - '0');
        if (*value > largest) return MALFORMED;
        c = next_character();
    }
    return c == EOF || isspace(c) ? NUMBER : MALFORMED;
}

/* Reads a byte-order mark, if there is one, and returns false if it is broken. Some editors start UTF-8 with
 * a mark, and Windows PowerShell's > writes UTF-16 with one. */
static bool read_byte_order_mark(void) {
    int first = getchar();
    if (first == 0xEF) {
        if (getchar() != 0xBB) return false;
        return getchar() == 0xBF;
    }
    if (first == 0xFF) {
        encoding = UTF16_LE;
        return getchar() == 0xFE;
    }
    if (first == 0xFE) {
        encoding = UTF16_BE;
        return getchar() == 0xFF;
    }
    ungetc(first, stdin);
    return true;
}

/* Reads exactly n coefficients, or says what is wrong and returns false. */
static bool read_series(uint64_t *series, size_t n) {
    for (size_t k = 0; k < n; k++) {
        token found = read_number(&series[k], p - 1);
        if (found == END) {
            fprintf(stderr, "The input ends after %zu of its %zu coefficients.\n", k, n);
            return false;
        }
        if (found == MALFORMED) {
            fprintf(stderr, "The coefficient of x^%zu must be a whole number from 0 to %" PRIu64 ".\n", k,
                    p - 1);
            return false;
        }
    }
    uint64_t extra;
    if (read_number(&extra, p) == END) return true;
    fprintf(stderr, "The input goes on after its %zu coefficients.\n", n);
    return false;
}

/* Prints the coefficients on one line, and returns whether that has worked. */
static bool print_series(const uint64_t *series, size_t n) {
    for (size_t k = 0; k < n; k++) {
        if (k > 0) putchar(' ');
        printf("%" PRIu64, series[k]);
    }
    if (puts("") < 0) return false;
    return fflush(stdout) == 0;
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
    /* The extra word keeps calloc from returning null for n = 0. */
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

    bool is_printed = print_series(series, n);
    free(series);
    return is_printed ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* Bell numbers, which count the ways to split a set: exp(e^x - 1) is the sum of B(k) x^k / k!. */
#include "example.h"

#include <inttypes.h>

enum { N = 1000 };
static const uint64_t p = 998244353;

/* Replaces row k - 1 of Bell's triangle by row k. Each row starts with the last entry of the row above. */
static void next_row(uint64_t *row, size_t k) {
    uint64_t entry = row[k - 1];
    for (size_t i = 0; i <= k; i++) {
        uint64_t above = row[i];
        row[i] = entry;
        entry = (entry + above) % p;
    }
}

int main(void) {
    fastexp_ctx *ctx;
    check(fastexp_ctx_new(&ctx, p, N));

    const uint64_t x[] = {0, 1};
    uint64_t series[N];
    check(fastexp_exp_u64(ctx, series, N, x, 2));      /* e^x */
    series[0] = 0;                                     /* e^x - 1 */
    check(fastexp_exp_u64(ctx, series, N, series, N)); /* in place */
    fastexp_ctx_free(ctx);

    /* Each row of Bell's triangle starts with a Bell number. */
    uint64_t row[N] = {1};
    uint64_t factorial = 1;
    for (size_t k = 1; k < N; k++) {
        next_row(row, k);
        factorial = factorial * k % p;
        series[k] = series[k] * factorial % p;
        expect(series[k] == row[0], "the Bell numbers agree with Bell's triangle");
    }
    printf("B(10) = %" PRIu64 "\n", series[10]);
    return EXIT_SUCCESS;
}

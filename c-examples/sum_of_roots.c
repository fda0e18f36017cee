/* The polynomial whose roots are all sums of a root of x^2 - 2 and a root of x^2 - 3.
 *
 * If s[k] are the power sums of some roots r, then the sum of s[k] x^k / k! is the sum of e^(rx).
 * Multiplying two such series therefore adds the roots in every way. */
#include "example.h"

#include <string.h>

/* The result has a root for each pair of roots, and one more coefficient. */
enum { N = 2 * 2 + 1 };
static const uint64_t p = 998244353;

/* Writes the sum of e^(rx) over the roots r of a polynomial. */
static void exponential_sums(const fastexp_ctx *ctx, uint64_t out[N], const uint64_t *poly, size_t len) {
    const uint64_t x[] = {0, 1};
    uint64_t inverse_factorials[N];
    check(fastexp_exp_u64(ctx, inverse_factorials, N, x, 2));
    check(fastexp_power_sums_u64(ctx, out, N, poly, len));
    for (size_t k = 0; k < N; k++) out[k] = out[k] * inverse_factorials[k] % p;
}

int main(void) {
    fastexp_ctx *ctx;
    check(fastexp_ctx_new(&ctx, p, 0));

    const uint64_t f[] = {p - 2, 0, 1};
    const uint64_t g[] = {p - 3, 0, 1};
    uint64_t sums_of_f[N];
    uint64_t sums_of_g[N];
    exponential_sums(ctx, sums_of_f, f, 3);
    exponential_sums(ctx, sums_of_g, g, 3);

    uint64_t sums[N];
    check(fastexp_mul_u64(ctx, sums, N, sums_of_f, N, sums_of_g, N));
    uint64_t factorial = 1;
    for (uint64_t k = 1; k < N; k++) {
        factorial = factorial * k % p;
        sums[k] = sums[k] * factorial % p;
    }

    uint64_t poly[N];
    check(fastexp_poly_from_power_sums_u64(ctx, poly, N, sums, N));
    fastexp_ctx_free(ctx);

    const uint64_t expected[N] = {1, 0, p - 10, 0, 1};
    expect(memcmp(poly, expected, sizeof poly) == 0, "the polynomial is x^4 - 10 x^2 + 1");
    puts("sqrt(2) + sqrt(3) is a root of x^4 - 10 x^2 + 1");
    return EXIT_SUCCESS;
}

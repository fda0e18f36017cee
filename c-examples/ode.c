/* y' = 2y/(1 - x) + 1 with y(0) = 0 has the solution (1/(1 - x)^2 - (1 - x))/3. */
#include "example.h"

#include <inttypes.h>

enum { N = 10000 };
static const uint64_t p = 1000000007;
static uint64_t a[N];
static uint64_t y[N];

int main(void) {
    fastexp_ctx *ctx;
    check(fastexp_ctx_new(&ctx, p, 0));

    /* The equation has the form y' = ay + b. */
    const uint64_t two[] = {2};
    const uint64_t one_minus_x[] = {1, p - 1};
    const uint64_t b[] = {1};
    check(fastexp_div_u64(ctx, a, N, two, 1, one_minus_x, 2));
    check(fastexp_solve_ode_u64(ctx, y, N, a, N, b, 1, 0));
    fastexp_ctx_free(ctx);

    expect(y[0] == 0 && y[1] == 1, "y starts as x");
    for (uint64_t k = 2; k < N; k++) expect(3 * y[k] % p == k + 1, "y[k] is (k + 1)/3");
    printf("y = x + %" PRIu64 " x^2 + ... + %" PRIu64 " x^5 + ...\n", y[2], y[5]);
    return EXIT_SUCCESS;
}

/* A million partition numbers: the Euler transform of one kind of part for every size. */
#include "example.h"

#include <inttypes.h>
#include <time.h>

enum { N = 1000001 };
static const uint64_t modulus = 998244353;
static uint64_t kinds[N], p[N];

static double milliseconds(void) { return 1e3 * (double)clock() / CLOCKS_PER_SEC; }

/* Euler's pentagonal recurrence, for a check. */
static uint64_t from_earlier_ones(size_t n) {
    uint64_t sum = 0;
    for (size_t k = 1, gap = 1; gap <= n; gap += 3 * k + 1, k++) {
        uint64_t pair = p[n - gap] + (gap + k <= n ? p[n - gap - k] : 0);
        sum = (sum + (k % 2 ? pair : 2 * modulus - pair)) % modulus;
    }
    return sum;
}

int main(void) {
    for (size_t k = 1; k < N; k++) kinds[k] = 1;

    double start = milliseconds();
    fastexp_ctx *ctx;
    check(fastexp_ctx_new(&ctx, modulus, 0));
    check(fastexp_euler_transform_u64(ctx, p, N, kinds, N));
    printf("A million partition numbers modulo %" PRIu64 " in %.0f ms (%s)\n", modulus,
           milliseconds() - start, fastexp_ctx_backend(ctx));
    fastexp_ctx_free(ctx);

    printf("p(100) = %" PRIu64 "\np(1000000) = %" PRIu64 " (mod %" PRIu64 ")\n", p[100], p[N - 1], modulus);
    expect(p[100] == 190569292, "p(100) is 190569292");
    for (size_t n = 1000; n < N; n += 1000) expect(p[n] == from_earlier_ones(n), "Euler's recurrence");
    return EXIT_SUCCESS;
}

/* A million partition numbers: the Euler transform of one kind of part for every size. */
#include "example.h"

#include <inttypes.h>
#include <time.h>

enum { N = 1000001 };
static const uint64_t modulus = 998244353;
static uint64_t kinds[N];
static uint64_t p[N];

static double milliseconds(void) { return 1e3 * (double)clock() / CLOCKS_PER_SEC; }

static size_t pentagonal(size_t k) { return k * (3 * k - 1) / 2; }

/* Returns p(n) from the earlier numbers by Euler's pentagonal recurrence, for a check. */
static uint64_t by_recurrence(size_t n) {
    uint64_t sum = 0;
    for (size_t k = 1; pentagonal(k) <= n; k++) {
        size_t rest = n - pentagonal(k);
        uint64_t pair = p[rest];
        if (k <= rest) pair += p[rest - k];
        uint64_t signed_pair = k % 2 == 1 ? pair : 2 * modulus - pair;
        sum = (sum + signed_pair) % modulus;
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
    for (size_t n = 1000; n < N; n += 1000) expect(p[n] == by_recurrence(n), "Euler's recurrence");
    return EXIT_SUCCESS;
}

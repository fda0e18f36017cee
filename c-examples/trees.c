/* Binary trees by their leaves. A tree is a leaf or two trees, so T = x + T^2.
 *
 * The solution is (1 - sqrt(1 - 4x))/2, and is also the reversion of x - x^2. */
#include "example.h"

#include <inttypes.h>

enum { N = 10000 };
static const uint64_t p = 998244353;
static uint64_t root[N];
static uint64_t trees[N];

int main(void) {
    const uint64_t discriminant[] = {1, p - 4};
    const uint64_t equation[] = {0, 1, p - 1};
    fastexp_ctx *ctx;
    check(fastexp_ctx_new(&ctx, p, 0));
    check(fastexp_sqrt_u64(ctx, root, N, discriminant, 2));
    check(fastexp_revert_u64(ctx, trees, N, equation, 3));
    fastexp_ctx_free(ctx);

    for (size_t k = 1; k < N; k++) expect((2 * trees[k] + root[k]) % p == 0, "both ways agree");
    expect(trees[11] == 16796, "they are the Catalan numbers");
    printf("%" PRIu64 " binary trees have 11 leaves\n", trees[11]);
    return EXIT_SUCCESS;
}

/* Rooted trees by their nodes. A tree is a root with a multiset of trees, so T = x*mset(T). */
#include "example.h"

#include <inttypes.h>

enum { N = 20000 };
static uint64_t trees[N];
static uint64_t forests[N];

int main(void) {
    const char *text = "T = x*mset(T)";
    fastexp_ctx *ctx;
    fastexp_why why;
    check(fastexp_ctx_new(&ctx, 998244353, 0));
    fastexp_status status = fastexp_formula_u64(ctx, trees, N, text, NULL, 0, 0, &why);
    check_formula(status, text, &why);

    /* The Euler transform counts the multisets. */
    check(fastexp_euler_transform_u64(ctx, forests, N, trees, N));
    for (size_t k = 1; k < N; k++) expect(trees[k] == forests[k - 1], "the solution satisfies its equation");
    expect(trees[10] == 719, "719 rooted trees have 10 nodes");

    status = fastexp_formula_u64(ctx, forests, N, "A = 1 + A", NULL, 0, 0, &why);
    expect(status == FASTEXP_ERR_UNDETERMINED, "an equation without a solution is refused");
    fastexp_ctx_free(ctx);
    printf("%" PRIu64 " rooted trees have 20 nodes\n", trees[20]);
    return EXIT_SUCCESS;
}

/* A second variable marks the blocks of a set partition, which gives the Stirling numbers. */
#include "example.h"

enum { N = 12 };

int main(void) {
    fastexp_request request = {0};
    request.size = sizeof request;
    request.text = "exp(y*(exp(x) - 1))";
    request.n = N;
    request.columns = N;
    request.flags = FASTEXP_FORMULA_EGF;

    fastexp_ctx *ctx;
    fastexp_why why;
    /* Row n starts at n * N, and holds S(n, 0), S(n, 1), ... */
    uint64_t stirling[N * N];
    check(fastexp_ctx_new(&ctx, 998244353, 0));
    fastexp_status status = fastexp_expand_u64(ctx, stirling, NULL, &request, NULL, 0, &why);
    check_formula(status, request.text, &why);
    fastexp_ctx_free(ctx);

    expect(stirling[0] == 1, "the empty set has one partition");
    for (size_t n = 1; n < N; n++) {
        const uint64_t *row = stirling + n * N;
        const uint64_t *before = row - N;
        for (size_t k = 1; k < N; k++)
            expect(row[k] == k * before[k] + before[k - 1], "S(n, k) = k S(n - 1, k) + S(n - 1, k - 1)");
    }
    printf("S(11, 4) = %lu\n", (unsigned long)stirling[11 * N + 4]);
    return EXIT_SUCCESS;
}

/* A second variable marks the blocks of a set partition, which gives the Stirling numbers. */
#include "example.h"

enum { N = 12 };

int main(void) {
    fastexp_request request = {0};
    request.size = sizeof request;
    request.text = "exp(y*(exp(x) - 1))";
    request.n = request.columns = N;
    request.flags = FASTEXP_FORMULA_EGF;

    fastexp_ctx *ctx;
    fastexp_why why;
    uint64_t s[N * N];
    check(fastexp_ctx_new(&ctx, 998244353, 0));
    check_formula(fastexp_expand_u64(ctx, s, NULL, &request, NULL, 0, &why), request.text, &why);
    fastexp_ctx_free(ctx);

    expect(s[0] == 1, "the empty set has one partition");
    for (size_t n = 1; n < N; n++) {
        const uint64_t *row = s + n * N, *before = row - N;
        for (size_t k = 1; k < N; k++)
            expect(row[k] == k * before[k] + before[k - 1], "S(n, k) = k S(n - 1, k) + S(n - 1, k - 1)");
    }
    printf("S(11, 4) = %lu\n", (unsigned long)s[11 * N + 4]);
    return EXIT_SUCCESS;
}

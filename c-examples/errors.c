/* Bad input gets a status. The output stays as it was, and the context goes on working. */
#include "example.h"

/* Prints the status that a mistake gets, and checks that it is the expected one. */
static void show(const char *mistake, fastexp_status status, fastexp_status expected) {
    printf("%s: %s\n", mistake, fastexp_strerror(status));
    expect(status == expected, mistake);
}

int main(void) {
    fastexp_ctx *ctx;
    show("modulus 1", fastexp_ctx_new(&ctx, 1, 0), FASTEXP_ERR_MODULUS);
    check(fastexp_ctx_new(&ctx, 7, 0));

    const uint64_t x[] = {0, 1};
    const uint64_t one_plus_x[] = {1, 1};
    const uint64_t minus_x[] = {0, (uint64_t)-1};
    uint64_t out[8] = {42};
    show("exp(1 + x)", fastexp_exp_u64(ctx, out, 4, one_plus_x, 2), FASTEXP_ERR_CONSTANT_TERM);
    show("-1 for 6", fastexp_exp_u64(ctx, out, 4, minus_x, 2), FASTEXP_ERR_UNREDUCED);
    show("x^7/7! modulo 7", fastexp_exp_u64(ctx, out, 8, x, 2), FASTEXP_ERR_NOT_INVERTIBLE);
    show("no input", fastexp_exp_u64(ctx, out, 4, NULL, 2), FASTEXP_ERR_NULL_POINTER);
    check(fastexp_ctx_set_memory_limit(ctx, 1));
    show("one byte", fastexp_exp_u64(ctx, out, 4, x, 2), FASTEXP_ERR_OUT_OF_MEMORY);
    expect(out[0] == 42, "a refused call writes nothing");

    check(fastexp_ctx_set_memory_limit(ctx, 0));
    check(fastexp_exp_u64(ctx, out, 4, x, 2));
    expect(out[2] == 4 && out[3] == 6, "1/2 is 4 and 1/6 is 6 modulo 7");
    fastexp_ctx_free(ctx);
    return EXIT_SUCCESS;
}

/* One formula in three kinds of number: x/(e^x - 1), whose terms times k! are the Bernoulli numbers. */
#include "example.h"

#include <string.h>

enum { N = 13 };
static const char *const text = "x/(exp(x) - 1)";
static const uint64_t p = 998244353;

static void exactly(void) {
    fastexp_int_ctx *ctx;
    check(fastexp_int_ctx_new(&ctx));
    fastexp_ints *numerators;
    fastexp_ints *denominators;
    fastexp_why why;
    fastexp_status status =
        fastexp_formula_int(ctx, &numerators, &denominators, N, text, NULL, 0, FASTEXP_FORMULA_EGF, &why);
    check_formula(status, text, &why);

    /* The size of an integer counts its limbs, and carries its sign. */
    const fastexp_int numerator = fastexp_ints_data(numerators)[12];
    const fastexp_int denominator = fastexp_ints_data(denominators)[12];
    expect(numerator.size == -1 && numerator.limbs[0] == 691 && denominator.limbs[0] == 2730,
           "B(12) = -691/2730");
    fastexp_ints_free(numerators);
    fastexp_ints_free(denominators);
    fastexp_int_ctx_free(ctx);
}

static void modulo_a_prime(void) {
    fastexp_ctx *ctx;
    uint64_t terms[N];
    fastexp_why why;
    check(fastexp_ctx_new(&ctx, p, 0));
    fastexp_status status = fastexp_formula_u64(ctx, terms, N, text, NULL, 0, FASTEXP_FORMULA_EGF, &why);
    check_formula(status, text, &why);
    expect((2730 * terms[12] + 691) % p == 0, "the residue is that of the fraction");

    /* A refusal says why, and where. */
    const char *bad = "1 + log(x)";
    status = fastexp_formula_u64(ctx, terms, N, bad, NULL, 0, 0, &why);
    expect(status == FASTEXP_ERR_NO_SERIES, "it is refused");
    expect(strcmp(bad + why.start, "log(x)") == 0, "the logarithm is to blame");
    fastexp_ctx_free(ctx);
}

/* An input is a polynomial with a name. */
static void in_doubles(void) {
    const double line[] = {0, 1};
    const fastexp_named_f64 input = {.name = "f", .terms = line, .len = 2};
    const char *text_with_input = "f/(exp(f) - 1)";
    fastexp_float_ctx *ctx;
    double terms[N];
    fastexp_why why;
    check(fastexp_float_ctx_new(&ctx, 0));
    fastexp_status status =
        fastexp_formula_f64(ctx, terms, N, text_with_input, &input, 1, FASTEXP_FORMULA_EGF, &why);
    check_formula(status, text_with_input, &why);
    expect(terms[12] > -0.25311355312 && terms[12] < -0.25311355311, "the double is that of the fraction");
    printf("B(12) = %.15g\n", terms[12]);
    fastexp_float_ctx_free(ctx);
}

int main(void) {
    exactly();
    modulo_a_prime();
    in_doubles();
    return EXIT_SUCCESS;
}

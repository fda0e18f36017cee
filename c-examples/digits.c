/* The tail of a Poisson distribution by its textbook formula, whose terms cancel: in doubles, and to 200
 * bits. */
#include "example.h"

#include <math.h>

enum { N = 41, BITS = 200, LIMB_BITS = 64 };

/* Returns the chance of N or more events as a sum of positive terms, in which nothing cancels. */
static double summed_tail(void) {
    /* The chances from here on are far too small to change the sum. */
    const int end = 200;
    double chance = exp(-5);
    double tail = 0;
    for (int k = 1; k < end; k++) {
        chance *= 5.0 / k;
        if (k >= N) tail += chance;
    }
    return tail;
}

static void in_doubles(const fastexp_request *request, double tail) {
    fastexp_float_ctx *ctx;
    check(fastexp_float_ctx_new(&ctx, 0));
    double terms[N];
    fastexp_why why;
    fastexp_status status = fastexp_expand_f64(ctx, terms, NULL, request, NULL, 0, &why);
    check_formula(status, request->text, &why);
    fastexp_float_ctx_free(ctx);

    expect(fabs(terms[N - 1] / tail - 1) < 1e-10, "the double has ten right digits");
    printf("P(X > 40) = %.10g\n", terms[N - 1]);
}

/* Returns a positive mantissa times 2^exponent. */
static double to_double(fastexp_int mantissa, int exponent) {
    double value = 0;
    for (int i = 0; i < mantissa.size; i++)
        value += ldexp((double)mantissa.limbs[i], LIMB_BITS * i + exponent);
    return value;
}

static void at_high_precision(const fastexp_request *request, double tail) {
    fastexp_int_ctx *ctx;
    check(fastexp_int_ctx_new(&ctx));
    fastexp_ints *mantissas;
    int64_t exponents[N];
    fastexp_why why;
    fastexp_status status =
        fastexp_expand_real(ctx, &mantissas, exponents, BITS, NULL, request, NULL, 0, &why);
    check_formula(status, request->text, &why);

    double value = to_double(fastexp_ints_data(mantissas)[N - 1], (int)exponents[N - 1]);
    expect(fabs(value / tail - 1) < 1e-13, "the mantissa and the exponent make the same number");
    fastexp_ints_free(mantissas);
    fastexp_int_ctx_free(ctx);
}

int main(void) {
    fastexp_request request = {0};
    request.size = sizeof request;
    request.text = "(1 - exp(5*(x - 1)))/(1 - x)";
    request.n = N;

    double tail = summed_tail();
    in_doubles(&request, tail);
    at_high_precision(&request, tail);
    return EXIT_SUCCESS;
}

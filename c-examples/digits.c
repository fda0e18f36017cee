/* The tail of a Poisson distribution by its textbook formula, whose terms cancel: in doubles, and to 200 bits. */
#include "example.h"

#include <math.h>

enum { N = 41 };

int main(void) {
    fastexp_request request = {0};
    request.size = sizeof request;
    request.text = "(1 - exp(5*(x - 1)))/(1 - x)";
    request.n = N;

    /* The chance of more than 40 events, summed from positive terms. */
    double chance = exp(-5), tail = 0;
    for (int k = 1; k < 200; k++) {
        chance *= 5.0 / k;
        if (k >= N) tail += chance;
    }

    fastexp_float_ctx *ctx;
    fastexp_why why;
    double terms[N];
    check(fastexp_float_ctx_new(&ctx, 0));
    check_formula(fastexp_expand_f64(ctx, terms, NULL, &request, NULL, 0, &why), request.text, &why);
    expect(fabs(terms[N - 1] / tail - 1) < 1e-10, "the double has ten right digits");
    printf("P(X > 40) = %.10g\n", terms[N - 1]);
    fastexp_float_ctx_free(ctx);

    fastexp_int_ctx *exact;
    fastexp_ints *mantissas;
    int64_t exponents[N];
    check(fastexp_int_ctx_new(&exact));
    check_formula(fastexp_expand_real(exact, &mantissas, exponents, 200, NULL, &request, NULL, 0, &why),
                  request.text, &why);
    const fastexp_int last = fastexp_ints_data(mantissas)[N - 1];
    double value = 0;
    for (int i = 0; i < last.size; i++) value += ldexp((double)last.limbs[i], 64 * i + (int)exponents[N - 1]);
    expect(fabs(value / tail - 1) < 1e-13, "the mantissa and the exponent make the same number");
    fastexp_ints_free(mantissas);
    fastexp_int_ctx_free(exact);
    return EXIT_SUCCESS;
}

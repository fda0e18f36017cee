/* A probability far out in a tail, where a plain transform would leave only noise.
 *
 * A Poisson number of claims whose sizes have a logarithmic distribution adds up to a negative binomial
 * total, so here each probability has a closed form to check against. */
#include "example.h"

#include <math.h>

enum { N = 2000, TAIL_START = 251 };
/* The probability of this total is too small for a double. */
enum { TOO_RARE = 1300 };
/* The total has the generating function ((1 - q)/(1 - qx))^R. */
enum { R = 50 };
static const double q = 31.0 / 63;
static double h[N];
static double probability[N];
static double logarithm[N];

static double log_negative_binomial(int k) {
    return lgamma(k + R) - lgamma(R) - lgamma(k + 1) + R * log(1 - q) + k * log(q);
}

int main(void) {
    h[0] = R * log(1 - q);
    for (int k = 1; k < N; k++) h[k] = R * pow(q, k) / k;

    fastexp_float_ctx *ctx;
    check(fastexp_float_ctx_new(&ctx, 0));
    check(fastexp_exp_f64(ctx, probability, N, h, N));
    check(fastexp_exp_ln_f64(ctx, logarithm, N, h, N));
    fastexp_float_ctx_free(ctx);

    double tail = 0;
    double truth = 0;
    for (int k = N - 1; k >= TAIL_START; k--) {
        tail += probability[k];
        truth += exp(log_negative_binomial(k));
    }
    expect(fabs(tail / truth - 1) < 1e-10, "the tail is right to ten digits");
    double log_error = logarithm[TOO_RARE] - log_negative_binomial(TOO_RARE);
    expect(probability[TOO_RARE] == 0 && fabs(log_error) < 1e-9, "the logarithms go on where doubles end");
    printf("P(total >= %d) = %.9e, and ln P(total = %d) = %.6f\n", TAIL_START, tail, TOO_RARE,
           logarithm[TOO_RARE]);
    return EXIT_SUCCESS;
}

/* The distribution of a year's total loss, and its 99.5% quantile.
 *
 * With a Poisson number of claims, and P(x) the generating function of one claim's size, the total
 * has the generating function exp(rate (P(x) - 1)). Here e^-rate is far too small for a double. */
#include "example.h"

#include <math.h>

enum { LARGEST_CLAIM = 1000, N = 32768 };
static const double rate = 10000;
static double h[LARGEST_CLAIM + 1], probability[N];

int main(void) {
    /* A Pareto tail up to the policy limit: a claim is k or more with probability 1/k^2. */
    double mean = 0, variance = 0;
    h[0] = -rate;
    for (int k = 1; k <= LARGEST_CLAIM; k++) {
        h[k] = rate * (pow(k, -2) - (k < LARGEST_CLAIM ? pow(k + 1, -2) : 0));
        mean += k * h[k];
        variance += k * k * h[k];
    }

    fastexp_float_ctx *ctx;
    check(fastexp_float_ctx_new(&ctx, 0));
    check(fastexp_exp_f64(ctx, probability, N, h, LARGEST_CLAIM + 1));
    fastexp_float_ctx_free(ctx);

    double total = 0, first = 0, second = 0;
    int quantile = 0;
    for (int k = 0; k < N; k++) {
        if (total < 0.995) quantile = k;
        total += probability[k];
        first += k * probability[k];
        second += (k - mean) * (k - mean) * probability[k];
    }
    expect(fabs(total - 1) < 1e-9, "the probabilities add up to 1");
    expect(fabs(first / mean - 1) < 1e-9, "the mean is the rate times the mean claim");
    expect(fabs(second / variance - 1) < 1e-6, "the variance is the rate times the mean square claim");
    expect(quantile > mean + 2.576 * sqrt(variance), "the tail is heavier than a normal one");
    printf("Mean loss %.1f, 99.5%% quantile %d\n", mean, quantile);
    return EXIT_SUCCESS;
}

/* The distribution of a year's total loss, and its 99.5% quantile.
 *
 * With a Poisson number of claims, and P(x) the generating function of one claim's size, the total
 * has the generating function exp(rate (P(x) - 1)). Here e^-rate is far too small for a double. */
#include "example.h"

#include <math.h>

enum { LARGEST_CLAIM = 1000, N = 32768 };
static const double rate = 10000;
static const double level = 0.995;
/* The quantile of the standard normal distribution at the level. */
static const double normal_quantile = 2.576;
static double h[LARGEST_CLAIM + 1];
static double probability[N];

/* Claims have a Pareto tail up to the policy limit: a claim is k or more with probability 1/k^2. */
static double chance_of_at_least(int k) { return k <= LARGEST_CLAIM ? pow(k, -2) : 0; }

/* Returns the least loss whose cumulative probability reaches the level. */
static int find_quantile(void) {
    double cumulative = 0;
    for (int k = 0; k < N; k++) {
        cumulative += probability[k];
        if (cumulative >= level) return k;
    }
    return N - 1;
}

static void check_moments(double mean, double variance) {
    double total = 0;
    double computed_mean = 0;
    double computed_variance = 0;
    for (int k = 0; k < N; k++) {
        total += probability[k];
        computed_mean += k * probability[k];
        computed_variance += (k - mean) * (k - mean) * probability[k];
    }
    expect(fabs(total - 1) < 1e-9, "the probabilities add up to 1");
    expect(fabs(computed_mean / mean - 1) < 1e-9, "the mean is the rate times the mean claim");
    expect(fabs(computed_variance / variance - 1) < 1e-6,
           "the variance is the rate times the mean square claim");
}

int main(void) {
    double mean = 0;
    double variance = 0;
    h[0] = -rate;
    for (int k = 1; k <= LARGEST_CLAIM; k++) {
        h[k] = rate * (chance_of_at_least(k) - chance_of_at_least(k + 1));
        mean += k * h[k];
        variance += k * k * h[k];
    }

    fastexp_float_ctx *ctx;
    check(fastexp_float_ctx_new(&ctx, 0));
    check(fastexp_exp_f64(ctx, probability, N, h, LARGEST_CLAIM + 1));
    fastexp_float_ctx_free(ctx);

    check_moments(mean, variance);
    int quantile = find_quantile();
    expect(quantile > mean + normal_quantile * sqrt(variance), "the tail is heavier than a normal one");
    printf("Mean loss %.1f, 99.5%% quantile %d\n", mean, quantile);
    return EXIT_SUCCESS;
}

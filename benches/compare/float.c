/* Doubles, beside the quadratic recurrence. */
#include "bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    size_t n;
    double *h, *f, *reversed;
    fastexp_float_ctx *ctx;
} problem;

/* Compound Poisson: claims of size k have a probability of about k^-3, or exactly 2^-k. */
static problem problem_new(size_t n, double rate, bool heavy) {
    problem p = {n, allocate(n, 8), allocate(n, 8), allocate(n, 8), NULL};
    p.h[0] = -rate;
    for (size_t k = 1; k < n; k++)
        p.h[k] = rate * (heavy ? pow((double)k, -3) / 1.2020569031595942 : exp2(-(double)k));
    check(fastexp_float_ctx_new(&p.ctx, 0));
    return p;
}

static void problem_free(problem *p) {
    fastexp_float_ctx_free(p->ctx);
    free(p->h);
    free(p->f);
    free(p->reversed);
}

static void run_ours(void *state) {
    const problem *p = state;
    check(fastexp_exp_f64(p->ctx, p->f, p->n, p->h, p->n));
}

typedef double four __attribute__((vector_size(32), aligned(8), may_alias));

static double dot(const double *x, const double *y, size_t len) {
    size_t i = 0;
    double sum = 0;
    if (len >= 16) {
        four sums[4] = {{0}};
        for (; i + 16 <= len; i += 16)
            for (size_t j = 0; j < 4; j++) sums[j] += ((const four *)(x + i))[j] * ((const four *)(y + i))[j];
        four all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        sum = (all[0] + all[1]) + (all[2] + all[3]);
    }
    for (; i < len; i++) sum += x[i] * y[i];
    return sum;
}

/* Panjer's recursion, as contiguous dot products in four vector accumulators. */
static void run_quadratic(void *state) {
    const problem *p = state;
    size_t n = p->n;
    for (size_t k = 0; k < n; k++) p->reversed[n - 1 - k] = (double)k * p->h[k];
    p->f[0] = exp(p->h[0]);
    for (size_t k = 1; k < n; k++) p->f[k] = dot(p->f, p->reversed + n - 1 - k, k) / (double)k;
}

void section_float(void) {
    for (size_t n = 1; n <= POW2(16); n *= 2) {
        problem p = problem_new(n, 10, true);
        runner runners[] = {{run_ours, &p, 0}, {run_quadratic, &p, 0}};
        race(runners, 2);
        printf("n %-6zu fastexp %12.3f us  quadratic %12.3f us  %6.2fx\n", n, 1e6 * runners[0].seconds,
               1e6 * runners[1].seconds, runners[1].seconds / runners[0].seconds);
        problem_free(&p);
    }
    for (int i = 0; i < 4; i++) {
        double rate = i % 2 ? 10000 : 10;
        problem small = problem_new(POW2(16), rate, i < 2), large = problem_new(POW2(20), rate, i < 2);
        runner runners[] = {{run_ours, &small, 0}, {run_ours, &large, 0}};
        race(runners, 2);
        printf("%s tail, rate %-5.0f n = 2^16: %.2f ms, and 2^20 takes %.1f times that\n",
               i < 2 ? "heavy" : "light", rate, 1e3 * runners[0].seconds,
               runners[1].seconds / runners[0].seconds);
        problem_free(&small);
        problem_free(&large);
    }
}

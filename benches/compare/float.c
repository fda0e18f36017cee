/* Doubles, beside the quadratic loops. */
#include "bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xmmintrin.h>

typedef enum { GEOMETRIC, LOGNORMAL, GAMMA, WEIBULL, PARETO, HISTOGRAM, LATTICE, STRETCHED, SHAPES } shape;
typedef enum { OF_EXP, OF_MUL, OF_POW, OF_DIV, JOBS } job;

static const char *const shape_names[SHAPES] = {"geometric", "lognormal", "gamma",  "Weibull",
                                                "Pareto",    "histogram", "lattice", "stretched"};
enum { POWER = 100, OBSERVATIONS = 5000 };

typedef struct {
    job job;
    size_t n;
    double *a, *p, *out, *reversed, *spare;
    fastexp_float_ctx *ctx;
} problem;

static double uniform(void) { return ((double)(random_word() >> 11) + 0.5) * 0x1p-53; }

static double density(shape s, size_t k) {
    double x = (double)k;
    switch (s) {
    case GEOMETRIC: return pow(0.98, x);
    case LOGNORMAL: return exp(-pow(log(x / 30), 2) / 2) / x;
    case GAMMA: return x * x * exp(-x / 20);
    case WEIBULL: return pow(x, -0.4) * exp(-pow(x / 30, 0.6));
    case PARETO: return pow(1 + x / 50, -3.5);
    case LATTICE: return k % 7 == 0 ? density(LOGNORMAL, k) : 0;
    case STRETCHED: return exp(-sqrt(x));
    default: return 0;
    }
}

/* The chances of claims of 1 to n - 1. The histogram is of draws from a lognormal law with median 200. */
static double *claims(shape s, size_t n) {
    double *p = allocate(n, 8), total = 0;
    for (size_t k = 0; k < n; k++) total += p[k] = k ? density(s, k) : 0;
    for (int i = 0; s == HISTOGRAM && i < OBSERVATIONS; i++) {
        double size = ceil(200 * exp(1.2 * sqrt(-2 * log(uniform())) * cos(2 * M_PI * uniform())));
        if (size < (double)n) p[(size_t)size]++, total++;
    }
    for (size_t k = 1; k < n; k++) p[k] /= total;
    return p;
}

/* exp(rate (P - 1)), P times P, (0.1 + 0.9 P)^100 and P/(1 - 0.9 P). */
static problem problem_new(job j, shape s, size_t n, double rate) {
    problem p = {j, n, allocate(n, 8), claims(s, n), allocate(n, 8), allocate(n, 8), allocate(n, 8), NULL};
    const double constants[JOBS] = {-rate, 0, 0.1, 1}, factors[JOBS] = {rate, 1, 0.9, -0.9};
    for (size_t k = 0; k < n; k++) p.a[k] = k ? factors[j] * p.p[k] : constants[j];
    check(fastexp_float_ctx_new(&p.ctx, 0));
    return p;
}

static void problem_free(problem *p) {
    fastexp_float_ctx_free(p->ctx);
    double *arrays[] = {p->a, p->p, p->out, p->reversed, p->spare};
    for (size_t i = 0; i < COUNT(arrays); i++) free(arrays[i]);
}

static void run_ours(void *state) {
    const problem *p = state;
    size_t n = p->n;
    switch (p->job) {
    case OF_EXP: check(fastexp_exp_f64(p->ctx, p->out, n, p->a, n)); break;
    case OF_MUL: check(fastexp_mul_f64(p->ctx, p->out, n, p->a, n, p->p, n)); break;
    case OF_POW: check(fastexp_pow_f64(p->ctx, p->out, n, p->a, n, POWER)); break;
    default: check(fastexp_div_f64(p->ctx, p->out, n, p->p, n, p->a, n));
    }
}

typedef double four __attribute__((vector_size(32), aligned(8), may_alias));

double dot(const double *x, const double *y, size_t len) {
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

/* `out` may be `b`. */
static void multiply(const problem *p, double *out, const double *a, const double *b) {
    size_t n = p->n;
    for (size_t k = 0; k < n; k++) p->reversed[n - 1 - k] = b[k];
    for (size_t k = 0; k < n; k++) out[k] = dot(a, p->reversed + n - 1 - k, k + 1);
}

/* Contiguous dot products in four vector accumulators, with subnormal numbers flushed so as not to slow
 * them down. exp is Panjer's recursion, and the power is by squaring. */
static void run_quadratic(void *state) {
    const problem *p = state;
    size_t n = p->n;
    double *f = p->out;
    unsigned mode = _mm_getcsr();
    if (n > 1024) _mm_setcsr(mode | 0x8040);
    if (p->job == OF_MUL) {
        multiply(p, f, p->a, p->p);
    } else if (p->job == OF_POW) {
        memcpy(f, p->a, 8 * n);
        for (int bit = 5; bit >= 0; bit--) {
            multiply(p, f, memcpy(p->spare, f, 8 * n), f);
            if (POWER >> bit & 1) multiply(p, f, p->a, f);
        }
    } else if (p->job == OF_EXP) {
        for (size_t k = 0; k < n; k++) p->reversed[n - 1 - k] = (double)k * p->a[k];
        f[0] = exp(p->a[0]);
        for (size_t k = 1; k < n; k++) f[k] = dot(f, p->reversed + n - 1 - k, k) / (double)k;
    } else {
        for (size_t k = 0; k < n; k++) p->reversed[n - 1 - k] = p->a[k];
        for (size_t k = 0; k < n; k++) f[k] = p->p[k] - dot(f, p->reversed + n - 1 - k, k);
    }
    if (n > 1024) _mm_setcsr(mode);
}

static const double rates[] = {2, 100, 3000};

/* The quadratic loops take the same time on every shape, so one serves for a whole row. */
static void compare_shapes(const char *name, job j, double rate) {
    problem problems[SHAPES];
    runner runners[SHAPES + 1];
    for (shape s = 0; s < SHAPES; s++) {
        problems[s] = problem_new(j, s, POW2(16), rate);
        runners[s] = (runner){run_ours, &problems[s], 0};
    }
    runners[SHAPES] = (runner){run_quadratic, &problems[PARETO], 0};
    race(runners, SHAPES + 1);
    printf("%-14s quadratic %4.0f ms:", name, 1e3 * runners[SHAPES].seconds);
    for (shape s = 0; s < SHAPES; s++) {
        printf("  %s %.0fx", shape_names[s], runners[SHAPES].seconds / runners[s].seconds);
        problem_free(&problems[s]);
    }
    puts("");
}

/* The time of the first over that of the second. Frees both. */
static double ratio(problem first, void (*run_first)(void *), problem second) {
    runner runners[] = {{run_first, &first, 0}, {run_ours, &second, 0}};
    race(runners, 2);
    problem_free(&first);
    problem_free(&second);
    return runners[0].seconds / runners[1].seconds;
}

void section_float(void) {
    puts("n = 2^16");
    for (size_t i = 0; i < COUNT(rates); i++) {
        char name[32];
        snprintf(name, sizeof name, "exp, rate %.0f", rates[i]);
        compare_shapes(name, OF_EXP, rates[i]);
    }
    compare_shapes("mul", OF_MUL, 0);
    compare_shapes("pow", OF_POW, 0);
    compare_shapes("div", OF_DIV, 0);
}

void section_float_lengths(void) {
    printf("exp over its recurrence, Pareto:");
    for (size_t n = 4; n <= 4096; n *= 4)
        printf("  n = %zu %.2fx", n,
               ratio(problem_new(OF_EXP, PARETO, n, 10), run_quadratic, problem_new(OF_EXP, PARETO, n, 10)));
    printf("\nexp at 2^20 over 2^16, rate 100:");
    for (shape s = 0; s < SHAPES; s++)
        printf("  %s %.1f", shape_names[s],
               ratio(problem_new(OF_EXP, s, POW2(20), 100), run_ours, problem_new(OF_EXP, s, POW2(16), 100)));

    problem steep = problem_new(OF_EXP, PARETO, POW2(16), 100);
    for (size_t k = 1; k < steep.n; k++) steep.a[k] *= pow(1.01, (double)k);
    printf("\nh times 1.01^k over its twin: %.2f\n",
           ratio(steep, run_ours, problem_new(OF_EXP, PARETO, POW2(16), 100)));

    size_t bytes = 8;
    problem p = problem_new(OF_EXP, PARETO, POW2(20), 100);
    do check(fastexp_float_ctx_set_memory_limit(p.ctx, ++bytes * p.n));
    while (fastexp_exp_f64(p.ctx, p.out, p.n, p.a, p.n) == FASTEXP_ERR_OUT_OF_MEMORY);
    printf("the least memory limit for exp at 2^20: %zu bytes a coefficient\n", bytes);
    problem_free(&p);
}

/* Doubles, beside the quadratic loops. */
#include "bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xmmintrin.h>

/* The distribution of the size of a claim. P(x) is its generating function. */
typedef enum {
    GEOMETRIC,
    LOGNORMAL,
    GAMMA,
    WEIBULL,
    PARETO,
    HISTOGRAM,
    LATTICE,
    STRETCHED,
    SHAPES
} claim_shape;
/* The operations compute exp(rate (P - 1)), P times P, (0.1 + 0.9 P)^100 and P/(1 - 0.9 P). */
typedef enum { OF_EXP, OF_MUL, OF_POW, OF_DIV, OPERATIONS } operation;

static const char *const shape_names[SHAPES] = {"geometric", "lognormal", "gamma",   "Weibull",
                                                "Pareto",    "histogram", "lattice", "stretched"};

enum {
    POWER = 100,
    /* The position of the highest bit of POWER. */
    POWER_TOP_BIT = 6,
    /* The draws in the histogram. */
    OBSERVATIONS = 5000,
    /* The bits of MXCSR that flush subnormal results and inputs to zero. */
    FLUSH_SUBNORMALS = 0x8040,
    /* A quadratic loop of up to this many terms leaves MXCSR alone. */
    MAX_UNFLUSHED_LEN = 1024
};

/* ==== The inputs ==== */

/* Returns a random number between 0 and 1. */
static double uniform(void) { return (random_mantissa() + 0.5) * 0x1p-53; }

/* Draws from a lognormal distribution with median 200, by the method of Box and Muller. */
static double draw_lognormal(void) {
    double radius = sqrt(-2 * log(uniform()));
    double angle = 2 * M_PI * uniform();
    return 200 * exp(1.2 * radius * cos(angle));
}

/* Returns the chance of a claim of size k, up to a constant factor. The histogram has no formula. */
static double density(claim_shape shape, size_t k) {
    double x = (double)k;
    switch (shape) {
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

/* Returns the chances of claims of size 0 to n - 1. No claim has size 0. */
static double *claim_chances(claim_shape shape, size_t n) {
    double *chances = allocate(n, sizeof *chances);
    chances[0] = 0;
    for (size_t k = 1; k < n; k++) chances[k] = density(shape, k);
    if (shape == HISTOGRAM) {
        for (int i = 0; i < OBSERVATIONS; i++) {
            double size = ceil(draw_lognormal());
            if (size < (double)n) chances[(size_t)size]++;
        }
    }

    double total = 0;
    for (size_t k = 0; k < n; k++) total += chances[k];
    for (size_t k = 1; k < n; k++) chances[k] /= total;
    return chances;
}

typedef struct {
    operation op;
    size_t n;
    /* The exponent, factor, base or divisor, which is a constant plus a multiple of P. */
    double *a;
    /* The terms of P. */
    double *chances;
    double *out;
    /* Working memory of the quadratic loops. */
    double *reversed;
    double *spare;
    fastexp_float_ctx *ctx;
} float_call;

static float_call float_call_new(operation op, claim_shape shape, size_t n, double rate) {
    float_call call = {.op = op, .n = n};
    call.a = allocate(n, sizeof(double));
    call.chances = claim_chances(shape, n);
    call.out = allocate(n, sizeof(double));
    call.reversed = allocate(n, sizeof(double));
    call.spare = allocate(n, sizeof(double));

    const double constants[OPERATIONS] = {[OF_EXP] = -rate, [OF_MUL] = 0, [OF_POW] = 0.1, [OF_DIV] = 1};
    const double factors[OPERATIONS] = {[OF_EXP] = rate, [OF_MUL] = 1, [OF_POW] = 0.9, [OF_DIV] = -0.9};
    call.a[0] = constants[op];
    for (size_t k = 1; k < n; k++) call.a[k] = factors[op] * call.chances[k];
    check(fastexp_float_ctx_new(&call.ctx, 0));
    return call;
}

static void float_call_free(float_call *call) {
    fastexp_float_ctx_free(call->ctx);
    free(call->a);
    free(call->chances);
    free(call->out);
    free(call->reversed);
    free(call->spare);
}

static void run_ours(void *state) {
    const float_call *call = state;
    size_t n = call->n;
    switch (call->op) {
    case OF_EXP: check(fastexp_exp_f64(call->ctx, call->out, n, call->a, n)); break;
    case OF_MUL: check(fastexp_mul_f64(call->ctx, call->out, n, call->a, n, call->chances, n)); break;
    case OF_POW: check(fastexp_pow_f64(call->ctx, call->out, n, call->a, n, POWER)); break;
    case OF_DIV: check(fastexp_div_f64(call->ctx, call->out, n, call->chances, n, call->a, n)); break;
    case OPERATIONS: abort();
    }
}

/* ==== The quadratic loops, which reverse one factor so that each term is a contiguous dot product ==== */

/* Four doubles, which may lie at the address of any double. */
typedef double four_doubles __attribute__((vector_size(32), aligned(8), may_alias));

double dot(const double *x, const double *y, size_t len) {
    enum { ACCUMULATORS = 4, BLOCK_LEN = 4 * ACCUMULATORS };
    size_t i = 0;
    double sum = 0;
    if (len >= BLOCK_LEN) {
        four_doubles sums[ACCUMULATORS] = {{0}};
        for (; i + BLOCK_LEN <= len; i += BLOCK_LEN) {
            const four_doubles *x_block = (const four_doubles *)(x + i);
            const four_doubles *y_block = (const four_doubles *)(y + i);
            for (size_t j = 0; j < ACCUMULATORS; j++) sums[j] += x_block[j] * y_block[j];
        }
        four_doubles all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        sum = (all[0] + all[1]) + (all[2] + all[3]);
    }
    for (; i < len; i++) sum += x[i] * y[i];
    return sum;
}

/* Writes a times b. `out` may be `b`, but not `a`. */
static void quadratic_mul(const float_call *call, double *out, const double *a, const double *b) {
    size_t n = call->n;
    for (size_t k = 0; k < n; k++) call->reversed[n - 1 - k] = b[k];
    for (size_t k = 0; k < n; k++) out[k] = dot(a, call->reversed + n - 1 - k, k + 1);
}

/* Takes the power by repeated squaring. */
static void quadratic_pow(const float_call *call) {
    size_t bytes = call->n * sizeof(double);
    double *f = call->out;
    memcpy(f, call->a, bytes);
    for (int bit = POWER_TOP_BIT - 1; bit >= 0; bit--) {
        memcpy(call->spare, f, bytes);
        quadratic_mul(call, f, call->spare, f);
        if ((POWER >> bit) & 1) quadratic_mul(call, f, call->a, f);
    }
}

/* Takes the exponential by Panjer's recursion. */
static void quadratic_exp(const float_call *call) {
    size_t n = call->n;
    double *f = call->out;
    for (size_t k = 0; k < n; k++) call->reversed[n - 1 - k] = (double)k * call->a[k];
    f[0] = exp(call->a[0]);
    for (size_t k = 1; k < n; k++) f[k] = dot(f, call->reversed + n - 1 - k, k) / (double)k;
}

/* Divides by a, whose constant term is 1. */
static void quadratic_div(const float_call *call) {
    size_t n = call->n;
    double *f = call->out;
    for (size_t k = 0; k < n; k++) call->reversed[n - 1 - k] = call->a[k];
    for (size_t k = 0; k < n; k++) f[k] = call->chances[k] - dot(f, call->reversed + n - 1 - k, k);
}

static void run_quadratic(void *state) {
    const float_call *call = state;
    /* Subnormal numbers would slow the loops down. */
    bool flushes = call->n > MAX_UNFLUSHED_LEN;
    unsigned mode = _mm_getcsr();
    if (flushes) _mm_setcsr(mode | FLUSH_SUBNORMALS);
    switch (call->op) {
    case OF_EXP: quadratic_exp(call); break;
    case OF_MUL: quadratic_mul(call, call->out, call->a, call->chances); break;
    case OF_POW: quadratic_pow(call); break;
    case OF_DIV: quadratic_div(call); break;
    case OPERATIONS: abort();
    }
    if (flushes) _mm_setcsr(mode);
}

/* ==== The comparisons ==== */

/* The quadratic loops take equally long on every shape, so one of them serves for a whole row. */
static void compare_shapes(const char *name, operation op, double rate) {
    float_call calls[SHAPES];
    runner runners[SHAPES + 1];
    for (claim_shape shape = 0; shape < SHAPES; shape++) {
        calls[shape] = float_call_new(op, shape, POW2(16), rate);
        runners[shape] = runner_new(run_ours, &calls[shape]);
    }
    runners[SHAPES] = runner_new(run_quadratic, &calls[PARETO]);
    race(runners, COUNT(runners));

    double quadratic_seconds = runners[SHAPES].seconds;
    printf("%-14s quadratic %4.0f ms:", name, 1e3 * quadratic_seconds);
    for (claim_shape shape = 0; shape < SHAPES; shape++) {
        printf("  %s %.0fx", shape_names[shape], quadratic_seconds / runners[shape].seconds);
        float_call_free(&calls[shape]);
    }
    puts("");
}

void section_float(void) {
    const double rates[] = {2, 100, 3000};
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

/* Returns the time of the first call by `run_first` over the time of the second by fastexp. Frees both. */
static double ratio_and_free(float_call first, void (*run_first)(void *), float_call second) {
    double ratio = time_ratio(runner_new(run_first, &first), runner_new(run_ours, &second));
    float_call_free(&first);
    float_call_free(&second);
    return ratio;
}

static void print_short_lengths(void) {
    printf("exp over its recurrence, Pareto:");
    for (size_t n = 4; n <= 4096; n *= 4) {
        float_call quadratic = float_call_new(OF_EXP, PARETO, n, 10);
        float_call ours = float_call_new(OF_EXP, PARETO, n, 10);
        printf("  n = %zu %.2fx", n, ratio_and_free(quadratic, run_quadratic, ours));
    }
    puts("");
}

static void print_growth(void) {
    printf("exp at 2^20 over 2^16, rate 100:");
    for (claim_shape shape = 0; shape < SHAPES; shape++) {
        float_call longer = float_call_new(OF_EXP, shape, POW2(20), 100);
        float_call shorter = float_call_new(OF_EXP, shape, POW2(16), 100);
        printf("  %s %.1f", shape_names[shape], ratio_and_free(longer, run_ours, shorter));
    }
    puts("");
}

static void print_cost_of_tilt(void) {
    float_call tilted = float_call_new(OF_EXP, PARETO, POW2(16), 100);
    for (size_t k = 1; k < tilted.n; k++) tilted.a[k] *= pow(1.01, (double)k);
    float_call plain = float_call_new(OF_EXP, PARETO, POW2(16), 100);
    printf("h times 1.01^k over its twin: %.2f\n", ratio_and_free(tilted, run_ours, plain));
}

static void print_least_memory(void) {
    float_call call = float_call_new(OF_EXP, PARETO, POW2(20), 100);
    size_t bytes_per_term = sizeof(double);
    fastexp_status status;
    do {
        bytes_per_term++;
        check(fastexp_float_ctx_set_memory_limit(call.ctx, bytes_per_term * call.n));
        status = fastexp_exp_f64(call.ctx, call.out, call.n, call.a, call.n);
    } while (status == FASTEXP_ERR_OUT_OF_MEMORY);
    printf("the least memory limit for exp at 2^20: %zu bytes a coefficient\n", bytes_per_term);
    float_call_free(&call);
}

void section_float_lengths(void) {
    print_short_lengths();
    print_growth();
    print_cost_of_tilt();
    print_least_memory();
}

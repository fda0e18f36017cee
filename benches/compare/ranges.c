/* Sums, products and continued fractions over long ranges, and substitutions into long polynomials. */
#include "bench.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* ==== The expected terms, modulo 998244353 ==== */

/* Writes the first `count` terms of a series to `out`, which starts as zeros. A product of two residues is
 * below 2^60, so the loops can add to it before they reduce. */
typedef void (*plain_loop)(uint64_t *out, size_t count, const fastexp_named_u64 *inputs);

/* The sum of k! x^k/((1 + x)...(1 + kx)) telescopes to 1/(1 - x). */
static void expect_ones(uint64_t *out, size_t count, const fastexp_named_u64 *inputs) {
    (void)inputs;
    for (size_t k = 0; k < count; k++) out[k] = 1;
}

/* Term k of 1/(1 - x/(1 - 2x/(1 - ...))) is the product of the first k odd numbers. */
static void expect_double_factorials(uint64_t *out, size_t count, const fastexp_named_u64 *inputs) {
    (void)inputs;
    out[0] = 1;
    for (size_t k = 1; k < count; k++) out[k] = out[k - 1] * (2 * k - 1) % P30;
}

/* Term j is the sum of w[k] a[k]^j over all k. */
static void expect_power_sums(uint64_t *out, size_t count, const fastexp_named_u64 *inputs) {
    const fastexp_named_u64 *w = &inputs[0];
    const fastexp_named_u64 *a = &inputs[1];
    for (size_t k = 0; k < w->len; k++) {
        uint64_t summand = w->terms[k];
        for (size_t j = 0; j < count; j++) {
            out[j] = (out[j] + summand) % P30;
            summand = summand * a->terms[k] % P30;
        }
    }
}

/* Multiplies a truncated series by x + c. */
static void multiply_by_linear(uint64_t *series, size_t count, uint64_t c) {
    for (size_t j = count - 1; j > 0; j--) series[j] = (c * series[j] + series[j - 1]) % P30;
    series[0] = c * series[0] % P30;
}

/* The series is the product of x + k for k from 0 to 199999. */
static void expect_rising_factorial(uint64_t *out, size_t count, const fastexp_named_u64 *inputs) {
    (void)inputs;
    out[0] = 1;
    for (uint64_t k = 0; k <= 199999; k++) multiply_by_linear(out, count, k);
}

/* The series is the product of x + a[k] over all k. */
static void expect_linear_factors(uint64_t *out, size_t count, const fastexp_named_u64 *inputs) {
    const fastexp_named_u64 *a = &inputs[0];
    out[0] = 1;
    for (size_t k = 0; k < a->len; k++) multiply_by_linear(out, count, a->terms[k]);
}

/* By the first Rogers-Ramanujan identity, the sum counts partitions into parts that are 1 or 4 modulo 5. */
static void expect_rogers_ramanujan(uint64_t *out, size_t count, const fastexp_named_u64 *inputs) {
    (void)inputs;
    out[0] = 1;
    for (size_t part = 1; part < count; part++) {
        if (part % 5 != 1 && part % 5 != 4) continue;
        for (size_t j = part; j < count; j++) out[j] = (out[j] + out[j - part]) % P30;
    }
}

/* Computes f(x + 3) by Horner's rule. */
static void expect_shift(uint64_t *out, size_t count, const fastexp_named_u64 *inputs) {
    const fastexp_named_u64 *f = &inputs[0];
    for (size_t k = f->len; k > 0; k--) {
        multiply_by_linear(out, count, 3);
        out[0] = (out[0] + f->terms[k - 1]) % P30;
    }
}

/* Computes f(x/(1 - x)) by Horner's rule. Only the first `count` terms of f matter. */
static void expect_substitution(uint64_t *out, size_t count, const fastexp_named_u64 *inputs) {
    const fastexp_named_u64 *f = &inputs[0];
    for (size_t k = count; k > 0; k--) {
        multiply_by_linear(out, count, 0);
        /* Partial sums divide a series by 1 - x. */
        for (size_t j = 1; j < count; j++) out[j] = (out[j] + out[j - 1]) % P30;
        out[0] = f->terms[k - 1];
    }
}

/* ==== Beside an exponential ==== */

enum { MAX_INPUTS = 2 };

typedef struct {
    const char *text;
    size_t n;
    /* The plain loop checks this many of the first terms. */
    size_t checked_terms;
    plain_loop expect;
    /* Each input has input_len random terms. Unused names are null. */
    const char *input_names[MAX_INPUTS];
    size_t input_len;
} range_job;

static const range_job jobs[] = {
    {"sum(k>=0, k!*x^k/prod(j=1..k, 1 + j*x))", 100000, 100000, expect_ones, {NULL}, 0},
    {"1/(1 + cfrac(k>=1, -k*x, 1))", 100000, 100000, expect_double_factorials, {NULL}, 0},
    {"1/Q(0); Q(k) = 1 - (k + 1)*x/Q(k + 1)", 100000, 100000, expect_double_factorials, {NULL}, 0},
    {"sum(k=0..19999, w[k]/(1 - a[k]*x))", 20000, 1000, expect_power_sums, {"w", "a"}, 20000},
    {"prod(k=0..199999, x + k)", 200001, 200, expect_rising_factorial, {NULL}, 0},
    {"prod(k=0..199999, x + a[k])", 200001, 200, expect_linear_factors, {"a"}, 200000},
    {"sum(k>=0, x^(k^2)/prod(j=1..k, 1 - x^j))", 100000, 10000, expect_rogers_ramanujan, {NULL}, 0},
    {"f(x + 3)", 200000, 200, expect_shift, {"f"}, 200000},
    {"f(x/(1 - x))", 200000, 3000, expect_substitution, {"f"}, 200000},
};

static uint64_t *random_residues(size_t count) {
    uint64_t *residues = allocate(count, sizeof *residues);
    for (size_t k = 0; k < count; k++) residues[k] = random_word() % P30;
    return residues;
}

static void check_residues(const modular_text *call, const uint64_t *expected, size_t count) {
    for (size_t k = 0; k < count; k++) check_term(call->out[k] == expected[k], call->request.text, k);
}

static void check_first_terms(const modular_text *call, const range_job *job) {
    uint64_t *expected = allocate(job->checked_terms, sizeof *expected);
    for (size_t k = 0; k < job->checked_terms; k++) expected[k] = 0;
    job->expect(expected, job->checked_terms, call->inputs);
    check_residues(call, expected, job->checked_terms);
    free(expected);
}

static void compare_with_exp(const range_job *job) {
    uint64_t *arrays[MAX_INPUTS];
    fastexp_named_u64 inputs[MAX_INPUTS];
    size_t count = 0;
    while (count < MAX_INPUTS && job->input_names[count]) {
        arrays[count] = random_residues(job->input_len);
        inputs[count] = (fastexp_named_u64){job->input_names[count], arrays[count], job->input_len};
        count++;
    }
    modular_text call = modular_text_new(request_for(job->text, job->n, 0, 0));
    call.inputs = inputs;
    call.input_count = count;

    timing times = race_with_exp(&call);
    check_first_terms(&call, job);
    print_times(job->text, job->n, times, "exp");

    modular_text_free(&call);
    for (size_t i = 0; i < count; i++) free(arrays[i]);
}

/* ==== Beside the evaluation at many points ==== */

/* The state is a modular_call. Its array a is the polynomial, and its array b holds the points. */
static void run_evaluate(void *state) {
    const modular_call *call = state;
    check(fastexp_evaluate_u64(call->ctx, call->out, call->n, call->a, call->len, call->b));
}

static void compare_with_evaluate(void) {
    const char *const text = "sum(k=0..3999, f(a[k])*x^k)";
    const size_t n = 4000;
    modular_call arrays = dense_call(MUL_LOW, P30, n);
    const fastexp_named_u64 inputs[] = {{"f", arrays.a, n}, {"a", arrays.b, n}};
    modular_text call = modular_text_new(request_for(text, n, 0, 0));
    call.inputs = inputs;
    call.input_count = COUNT(inputs);

    timing times = race_pair(runner_new(run_modular_text, &call), runner_new(run_evaluate, &arrays));
    check_residues(&call, arrays.out, n);
    print_times(text, n, times, "evaluate");

    modular_text_free(&call);
    call_free(&arrays);
}

/* ==== The Poisson binomial distribution, in doubles ==== */

enum { TRIALS = 1000, OUTCOMES = TRIALS + 1 };
/* The library promises a relative error of 1e-10, and the loop's error is far smaller. */
#define POISSON_TOLERANCE 2e-10

static const char poisson_binomial[] = "prod(k=0..999, 1 - p[k] + p[k]*x)";

typedef struct {
    fastexp_float_ctx *ctx;
    double chances[TRIALS];
    double ours[OUTCOMES];
    double theirs[OUTCOMES];
} poisson_call;

static void run_poisson_formula(void *state) {
    poisson_call *call = state;
    const fastexp_named_f64 input = {.name = "p", .terms = call->chances, .len = TRIALS};
    fastexp_why why;
    fastexp_status status =
        fastexp_formula_f64(call->ctx, call->ours, OUTCOMES, poisson_binomial, &input, 1, 0, &why);
    check_formula(status, poisson_binomial, &why);
}

static void run_poisson_loop(void *state) {
    poisson_call *call = state;
    double *out = call->theirs;
    out[0] = 1;
    for (size_t k = 0; k < TRIALS; k++) {
        double success = call->chances[k];
        double failure = 1 - success;
        out[k + 1] = success * out[k];
        for (size_t j = k; j > 0; j--) out[j] = failure * out[j] + success * out[j - 1];
        out[0] *= failure;
    }
}

static void compare_poisson_binomial(void) {
    poisson_call call = {0};
    check(fastexp_float_ctx_new(&call.ctx, 0));
    /* Chances near 1/2 keep the tails above the subnormal numbers, which would slow the loop down. */
    for (size_t k = 0; k < TRIALS; k++) call.chances[k] = 0.4 + 0.2 * ldexp(random_mantissa(), -53);

    timing times = race_pair(runner_new(run_poisson_formula, &call), runner_new(run_poisson_loop, &call));
    for (size_t k = 0; k < OUTCOMES; k++) {
        double error = fabs(call.ours[k] - call.theirs[k]);
        check_term(error <= POISSON_TOLERANCE * call.theirs[k] + DBL_MIN, poisson_binomial, k);
    }
    print_times(poisson_binomial, OUTCOMES, times, "loop");
    fastexp_float_ctx_free(call.ctx);
}

void section_ranges(void) {
    puts("in doubles");
    compare_poisson_binomial();
    puts("modulo 998244353");
    for (size_t i = 0; i < COUNT(jobs); i++) compare_with_exp(&jobs[i]);
    compare_with_evaluate();
}

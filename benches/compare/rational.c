/* Exact formulas, beside the functions on integers and beside FLINT's rational series. */
#include "bench.h"

#include <flint/fmpq.h>
#include <flint/fmpq_poly.h>
#include <flint/fmpq_vec.h>
#include <flint/fmpz.h>
#include <stdio.h>
#include <stdlib.h>

/* A series as a formula, and in FLINT's routines. */
typedef struct {
    const char *text;
    /* Writes n terms to f. The polynomial a is working memory, and starts as 0. */
    void (*compute)(fmpq_poly_t f, fmpq_poly_t a, slong n);
} rational_series;

/* Sets a to (e^x - 1)/x, with f as working memory. */
static void set_expm1_over_x(fmpq_poly_t a, fmpq_poly_t f, slong n) {
    fmpq_poly_set_coeff_si(a, 1, 1);
    fmpq_poly_exp_series(f, a, n + 1);
    fmpq_poly_shift_right(a, f, 1);
}

static void compute_bernoulli(fmpq_poly_t f, fmpq_poly_t a, slong n) {
    set_expm1_over_x(a, f, n);
    fmpq_poly_inv_series(f, a, n);
}

static void compute_tangent(fmpq_poly_t f, fmpq_poly_t a, slong n) {
    fmpq_poly_set_coeff_si(a, 1, 1);
    fmpq_poly_tan_series(f, a, n);
}

static void compute_logarithm(fmpq_poly_t f, fmpq_poly_t a, slong n) {
    set_expm1_over_x(a, f, n);
    fmpq_poly_log_series(f, a, n);
}

static void compute_lah(fmpq_poly_t f, fmpq_poly_t a, slong n) {
    for (slong k = n - 1; k > 0; k--) fmpq_poly_set_coeff_si(a, k, 1);
    fmpq_poly_exp_series(f, a, n);
}

static void compute_root(fmpq_poly_t f, fmpq_poly_t a, slong n) {
    fmpq_poly_set_coeff_si(a, 1, -4);
    fmpq_poly_set_coeff_si(a, 0, 1);
    fmpq_poly_sqrt_series(f, a, n);
}

static void compute_trees(fmpq_poly_t f, fmpq_poly_t a, slong n) {
    fmpq_poly_set_coeff_si(a, 1, -1);
    fmpq_poly_exp_series(f, a, n - 1);
    fmpq_poly_shift_left(a, f, 1);
    fmpq_poly_revert_series(f, a, n);
}

static const rational_series all_series[] = {
    {"x/(exp(x) - 1)", compute_bernoulli},
    {"tan(x)", compute_tangent},
    {"log((exp(x) - 1)/x)", compute_logarithm},
    {"exp(x/(1 - x))", compute_lah},
    {"sqrt(1 - 4x)", compute_root},
    {"revert(x*exp(-x))", compute_trees},
};

typedef struct {
    const char *text;
    size_t n;
    uint32_t flags;
    fastexp_int_ctx *ctx;
    /* The result of the formula. */
    fastexp_ints *numerators;
    fastexp_ints *denominators;
    /* The input 0, 1, 1, ... of the functions on integers. */
    fastexp_int *ones;
    /* What FLINT computes, and its result. */
    const rational_series *series;
    fmpq *their_terms;
} exact_call;

static exact_call exact_call_new(const char *text, size_t n, uint32_t flags) {
    static const uint64_t one = 1;
    exact_call call = {.text = text, .n = n, .flags = flags};
    call.ones = allocate(n, sizeof *call.ones);
    call.their_terms = _fmpq_vec_init((slong)n);
    for (size_t k = 0; k < n; k++) call.ones[k] = (fastexp_int){.limbs = &one, .size = k == 0 ? 0 : 1};
    check(fastexp_int_ctx_new(&call.ctx));
    return call;
}

static void exact_call_free(exact_call *call) {
    fastexp_int_ctx_free(call->ctx);
    fastexp_ints_free(call->numerators);
    fastexp_ints_free(call->denominators);
    _fmpq_vec_clear(call->their_terms, (slong)call->n);
    free(call->ones);
}

static void run_formula(void *state) {
    exact_call *call = state;
    fastexp_ints_free(call->numerators);
    fastexp_ints_free(call->denominators);
    check(fastexp_formula_int(call->ctx, &call->numerators, &call->denominators, call->n, call->text, NULL, 0,
                              call->flags, NULL));
}

static void run_bell_numbers(void *state) {
    const exact_call *call = state;
    fastexp_ints *result = NULL;
    check(fastexp_exp_egf_int(call->ctx, &result, call->n, call->ones, call->n));
    fastexp_ints_free(result);
}

static void run_partitions(void *state) {
    const exact_call *call = state;
    fastexp_ints *result = NULL;
    check(fastexp_euler_transform_int(call->ctx, &result, call->n, call->ones, call->n));
    fastexp_ints_free(result);
}

/* Computes the series with FLINT, and reads each term out in lowest terms, as fastexp gives it. */
static void run_series(void *state) {
    const exact_call *call = state;
    slong n = (slong)call->n;
    fmpq_poly_t a;
    fmpq_poly_t f;
    fmpq_poly_init(a);
    fmpq_poly_init(f);
    call->series->compute(f, a, n);
    for (slong k = 0; k < n; k++) fmpq_poly_get_coeff_fmpq(&call->their_terms[k], f, k);
    fmpq_poly_clear(a);
    fmpq_poly_clear(f);
}

static bool equals(fastexp_int ours, const fmpz_t theirs) {
    fmpz_t converted;
    fmpz_init(converted);
    if (ours.size != 0) fmpz_set_ui_array(converted, ours.limbs, labs(ours.size));
    if (ours.size < 0) fmpz_neg(converted, converted);
    bool is_equal = fmpz_equal(converted, theirs);
    fmpz_clear(converted);
    return is_equal;
}

/* Ends the program unless all terms of both libraries agree. */
static void check_terms(const exact_call *call) {
    const fastexp_int *numerators = fastexp_ints_data(call->numerators);
    const fastexp_int *denominators = fastexp_ints_data(call->denominators);
    for (size_t k = 0; k < call->n; k++) {
        const fmpq *theirs = &call->their_terms[k];
        if (!equals(numerators[k], fmpq_numref(theirs)) || !equals(denominators[k], fmpq_denref(theirs))) {
            fprintf(stderr, "Term %zu of %s differs from FLINT's.\n", k, call->text);
            exit(EXIT_FAILURE);
        }
    }
}

static void versus_flint(const rational_series *series, size_t n) {
    exact_call call = exact_call_new(series->text, n, 0);
    call.series = series;
    timing times = race_pair(runner_new(run_formula, &call), runner_new(run_series, &call));
    check_terms(&call);
    printf("%-24s n %-6zu fastexp %10.4g ms  FLINT %10.4g ms  %5.2fx\n", call.text, n, 1e3 * times.ours,
           1e3 * times.theirs, times.theirs / times.ours);
    exact_call_free(&call);
}

static void versus_function(const char *text, size_t n, uint32_t flags, runner other,
                            const char *other_name) {
    exact_call call = exact_call_new(text, n, flags);
    double ratio = time_ratio(runner_new(run_formula, &call), other);
    printf("%-24s n %-6zu %.2f times as long as %s\n", text, n, ratio, other_name);
    exact_call_free(&call);
}

void section_rationals(void) {
    exact_call bell = exact_call_new("", 3000, 0);
    exact_call partitions = exact_call_new("", 100000, 0);
    runner of_bell = runner_new(run_bell_numbers, &bell);
    runner of_partitions = runner_new(run_partitions, &partitions);
    versus_function("exp(exp(x) - 1)", bell.n, FASTEXP_FORMULA_EGF, of_bell, "exp_egf_int");
    versus_function("T = x*mset(T)", bell.n, 0, of_bell, "the Bell numbers");
    versus_function("prod(k>=1, 1/(1 - x^k))", partitions.n, 0, of_partitions, "euler_transform_int");
    exact_call_free(&bell);
    exact_call_free(&partitions);

    for (size_t i = 0; i < COUNT(all_series); i++) {
        versus_flint(&all_series[i], 300);
        versus_flint(&all_series[i], 2000);
    }
}

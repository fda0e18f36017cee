/* Exact formulas, beside the functions on integers and beside FLINT's rational series. */
#include "bench.h"

#include <flint/fmpq.h>
#include <flint/fmpq_poly.h>
#include <flint/fmpq_vec.h>
#include <flint/fmpz.h>
#include <stdio.h>
#include <stdlib.h>

typedef enum { BERNOULLI, TANGENT, LOGARITHM, LAH, ROOT, TREES, SERIES } series;

static const char *const texts[SERIES] = {"x/(exp(x) - 1)", "tan(x)",       "log((exp(x) - 1)/x)",
                                          "exp(x/(1 - x))", "sqrt(1 - 4x)", "revert(x*exp(-x))"};

typedef struct {
    const char *text;
    size_t n;
    uint32_t flags;
    series series;
    fastexp_int_ctx *ctx;
    fastexp_ints *above, *below;
    fastexp_int *ones;
    fmpq *terms;
} job;

static job job_new(const char *text, size_t n, uint32_t flags) {
    static const uint64_t one = 1;
    job j = {.text = text,
             .n = n,
             .flags = flags,
             .ones = allocate(n, sizeof(fastexp_int)),
             .terms = _fmpq_vec_init((slong)n)};
    for (size_t k = 0; k < n; k++) j.ones[k] = (fastexp_int){&one, k > 0};
    check(fastexp_int_ctx_new(&j.ctx));
    return j;
}

static void job_free(job *j) {
    fastexp_int_ctx_free(j->ctx);
    fastexp_ints_free(j->above), fastexp_ints_free(j->below);
    _fmpq_vec_clear(j->terms, (slong)j->n);
    free(j->ones);
}

static void run_formula(void *state) {
    job *j = state;
    fastexp_ints_free(j->above), fastexp_ints_free(j->below);
    check(fastexp_formula_int(j->ctx, &j->above, &j->below, j->n, j->text, NULL, 0, j->flags, NULL));
}

/* Bell numbers if the formula is an EGF, and else partitions. */
static void run_function(void *state) {
    const job *j = state;
    fastexp_ints *result = NULL;
    check(
        (j->flags ? fastexp_exp_egf_int : fastexp_euler_transform_int)(j->ctx, &result, j->n, j->ones, j->n));
    fastexp_ints_free(result);
}

static void run_series(void *state) {
    const job *j = state;
    slong n = (slong)j->n;
    fmpq_poly_t a, f;
    fmpq_poly_init(a), fmpq_poly_init(f);
    fmpq_poly_set_coeff_si(a, 1, j->series == TREES ? -1 : j->series == ROOT ? -4 : 1);
    if (j->series == BERNOULLI || j->series == LOGARITHM) {
        fmpq_poly_exp_series(f, a, n + 1);
        fmpq_poly_shift_right(a, f, 1);
        (j->series == BERNOULLI ? fmpq_poly_inv_series : fmpq_poly_log_series)(f, a, n);
    } else if (j->series == TANGENT) {
        fmpq_poly_tan_series(f, a, n);
    } else if (j->series == LAH) {
        for (slong k = n - 1; k > 0; k--) fmpq_poly_set_coeff_si(a, k, 1);
        fmpq_poly_exp_series(f, a, n);
    } else if (j->series == ROOT) {
        fmpq_poly_set_coeff_si(a, 0, 1);
        fmpq_poly_sqrt_series(f, a, n);
    } else {
        fmpq_poly_exp_series(f, a, n - 1);
        fmpq_poly_shift_left(a, f, 1);
        fmpq_poly_revert_series(f, a, n);
    }
    for (slong k = 0; k < n; k++) fmpq_poly_get_coeff_fmpq(&j->terms[k], f, k);
    fmpq_poly_clear(a), fmpq_poly_clear(f);
}

static bool equals(fastexp_int x, const fmpz_t y) {
    fmpz_t ours;
    fmpz_init(ours);
    if (x.size) fmpz_set_ui_array(ours, x.limbs, labs(x.size));
    if (x.size < 0) fmpz_neg(ours, ours);
    bool is_equal = fmpz_equal(ours, y);
    fmpz_clear(ours);
    return is_equal;
}

static void versus_flint(series s, size_t n) {
    job j = job_new(texts[s], n, 0);
    j.series = s;
    runner runners[] = {{run_formula, &j, 0}, {run_series, &j, 0}};
    race(runners, 2);
    for (size_t k = 0; k < n; k++) {
        if (equals(fastexp_ints_data(j.above)[k], fmpq_numref(&j.terms[k])) &&
            equals(fastexp_ints_data(j.below)[k], fmpq_denref(&j.terms[k])))
            continue;
        fprintf(stderr, "Term %zu of %s differs from FLINT's.\n", k, j.text);
        exit(EXIT_FAILURE);
    }
    printf("%-24s n %-6zu fastexp %10.4g ms  FLINT %10.4g ms  %5.2fx\n", j.text, n, 1e3 * runners[0].seconds,
           1e3 * runners[1].seconds, runners[1].seconds / runners[0].seconds);
    job_free(&j);
}

/* Frees the first. */
static void versus_function(job j, job *other, const char *name) {
    runner runners[] = {{run_formula, &j, 0}, {run_function, other, 0}};
    race(runners, 2);
    printf("%-24s n %-6zu %.2f times as long as %s\n", j.text, j.n, runners[0].seconds / runners[1].seconds,
           name);
    job_free(&j);
}

void section_rationals(void) {
    job bell = job_new("", 3000, FASTEXP_FORMULA_EGF), partitions = job_new("", 100000, 0);
    versus_function(job_new("exp(exp(x) - 1)", 3000, FASTEXP_FORMULA_EGF), &bell, "exp_egf_int");
    versus_function(job_new("T = x*mset(T)", 3000, 0), &bell, "the Bell numbers");
    versus_function(job_new("prod(k>=1, 1/(1 - x^k))", 100000, 0), &partitions, "euler_transform_int");
    job_free(&bell), job_free(&partitions);
    for (series s = 0; s < SERIES; s++) versus_flint(s, 300), versus_flint(s, 2000);
}

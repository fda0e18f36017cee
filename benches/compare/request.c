/* The methods that the planner picks, and two variables. Each job is timed beside its unit. */
#include "bench.h"

#include <flint/fmpq.h>
#include <flint/fmpq_poly.h>
#include <flint/gr.h>
#include <flint/gr_poly.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    fastexp_request request;
    /* The context and the output. Its arrays a and b are the inputs f and g, which start with 0. */
    modular_call arrays;
} request_call;

static void run_request(void *state) {
    const request_call *call = state;
    const modular_call *arrays = &call->arrays;
    const fastexp_named_u64 inputs[] = {{"f", arrays->a, arrays->len}, {"g", arrays->b, arrays->len}};
    check(fastexp_expand_u64(arrays->ctx, arrays->out, NULL, &call->request, inputs, COUNT(inputs), NULL));
}

/* Prints the time of a request as a multiple of the time of the function `unit`. The unit is modulo
 * 998244353, and is as long as the result or the inputs, whichever is longer. */
static void in_units_of(function unit, fastexp_request request, uint64_t modulus, size_t input_len) {
    size_t result_len = request.columns == 0 ? request.n : request.n * request.columns;
    size_t n = result_len > input_len ? result_len : input_len;
    request_call call = {.request = request,
                         .arrays = call_new(MUL_LOW, modulus, n, input_len, FASTEXP_ALGORITHM_AUTO)};
    call.arrays.a[0] = 0;
    call.arrays.b[0] = 0;
    modular_call unit_call = dense_call(unit, P30, n);

    double ratio = time_ratio(runner_new(run_request, &call), runner_new(run_fastexp, &unit_call));
    printf("%-58s mod %-10" PRIu64 " %7zu x %-5zu %7.2f %s\n", request.text, modulus, request.n,
           request.columns, ratio, function_names[unit]);
    call_free(&call.arrays);
    call_free(&unit_call);
}

void section_methods(void) {
    const char *const partitions = "prod(k>=1, 1/(1 - x^k))";
    const char *const weighted = "prod(k>=1, (1 + x^k)^k)";
    const char *const bell = "exp(exp(x) - 1)";
    const struct {
        const char *text;
        uint64_t modulus;
    } rows[] = {
        {partitions, P30},
        {weighted, P30},
        {partitions, 5},
        {weighted, UINT64_C(1) << 32},
        {weighted, 12},
        {weighted, 1000000000},
        {"prod(k>=1, (1 - x^(2k))^5/((1 - x^k)^2*(1 - x^(4k))^2))", P30},
        {"exp(-x)*sum(k>=0, k^500000*x^k/k!)", P30},
        {"hypergeom([1/2, 1/2], [1], 16*x)", P30},
        {"sum(k>=1, phi(k)*x^k/(1 - x^k))", P30},
        {"sum(k>=1, sigma(k)*x^k)", P30},
    };
    for (size_t i = 0; i < COUNT(rows); i++)
        in_units_of(EXP, request_for(rows[i].text, 1000000, 0, 0), rows[i].modulus, 1);

    fastexp_request far = request_for("f/(1 + g)", 1, 0, 0);
    far.first = UINT64_C(1000000000000000000);
    in_units_of(MUL, far, P30, 100000);

    for (uint64_t m = 2; m <= 3; m++) in_units_of(EXP, request_for("T = x*mset(T)", 1000000, 0, 0), m, 1);
    in_units_of(EXP, request_for(bell, 1000000, 0, FASTEXP_FORMULA_EGF), 7, 1);
    in_units_of(EXP, request_for(bell, 1000000, 0, FASTEXP_FORMULA_EGF), 1000, 1);

    in_units_of(COMPOSE, request_for("A = x + A(x*A)", POW2(15), 0, 0), P30, 1);
    in_units_of(COMPOSE, request_for("A = x + A(A)^2", POW2(15), 0, 0), P30, 1);
    const char *const blocks = "B; B'(x*C') = log(C'); C = log(sum(k>=0, 2^binomial(k,2)*x^k/k!))";
    in_units_of(COMPOSE, request_for(blocks, 100001, 0, FASTEXP_FORMULA_EGF), P30, 1);
}

/* An exact triangle, as a formula and in the routines that FLINT's gr_series calls. */
typedef struct {
    fastexp_request request;
    fastexp_int_ctx *ctx;
    /* Writes n rows to a series that has room for them, and returns FLINT's status. */
    int (*compute_theirs)(gr_poly_t series, slong n, gr_ctx_t ring);
} triangle_call;

/* Computes exp(y(e^x - 1)). */
static int compute_stirling(gr_poly_t series, slong n, gr_ctx_t ring) {
    fmpq_poly_struct *rows = series->coeffs;
    fmpq_poly_set_coeff_si(rows + 1, 1, 1);
    for (slong k = 2; k < n; k++) fmpq_poly_scalar_div_si(rows + k, rows + k - 1, k);
    series->length = n;
    return gr_poly_exp_series(series, series, n, ring);
}

/* Computes 1/sqrt(1 - 2xy + x^2). */
static int compute_legendre(gr_poly_t series, slong n, gr_ctx_t ring) {
    fmpq_poly_struct *rows = series->coeffs;
    fmpq_poly_one(rows);
    fmpq_poly_set_coeff_si(rows + 1, 1, -2);
    fmpq_poly_one(rows + 2);
    series->length = 3;
    return gr_poly_rsqrt_series(series, series, n, ring);
}

static void run_triangle(void *state) {
    const triangle_call *call = state;
    fastexp_ints *numerators;
    fastexp_ints *denominators;
    check(fastexp_expand_int(call->ctx, &numerators, &denominators, NULL, &call->request, NULL, 0, NULL));
    fastexp_ints_free(numerators);
    fastexp_ints_free(denominators);
}

/* Computes the triangle with FLINT, and reads each coefficient out in lowest terms, as fastexp gives it. */
static void run_flint_triangle(void *state) {
    const triangle_call *call = state;
    slong n = (slong)call->request.n;
    gr_ctx_t ring;
    gr_poly_t series;
    fmpq_t coefficient;
    gr_ctx_init_fmpq_poly(ring);
    gr_poly_init2(series, n, ring);
    fmpq_init(coefficient);

    if (call->compute_theirs(series, n, ring) != GR_SUCCESS) abort();
    fmpq_poly_struct *rows = series->coeffs;
    for (slong k = 0; k < n; k++) {
        for (slong j = 0; j < rows[k].length; j++) fmpq_poly_get_coeff_fmpq(coefficient, rows + k, j);
    }

    gr_poly_clear(series, ring);
    gr_ctx_clear(ring);
    fmpq_clear(coefficient);
}

static void compare_triangle(const char *text, int (*compute_theirs)(gr_poly_t, slong, gr_ctx_t)) {
    triangle_call call = {.request = request_for(text, 300, 300, 0), .compute_theirs = compute_theirs};
    check(fastexp_int_ctx_new(&call.ctx));
    timing times = race_pair(runner_new(run_triangle, &call), runner_new(run_flint_triangle, &call));
    printf("%-58s exactly, 300 rows: %.2g s, %.2f times as fast as FLINT\n", text, times.ours,
           times.theirs / times.ours);
    fastexp_int_ctx_free(call.ctx);
}

void section_rows(void) {
    const struct {
        size_t rows;
        size_t columns;
    } shapes[] = {{1000, 1000}, {300000, 3}, {30, 30000}};
    const char *const dense[] = {"exp(f/(1 - y))", "log(1 + f/(1 - y))", "(1 + g/(1 + y))/(1 + f/(1 - y))"};
    for (size_t i = 0; i < COUNT(shapes); i++) {
        for (size_t j = 0; j < COUNT(dense); j++) {
            fastexp_request request = request_for(dense[j], shapes[i].rows, shapes[i].columns, 0);
            in_units_of(EXP, request, P30, shapes[i].rows);
        }
    }

    const char *const stirling = "exp(y*(exp(x) - 1))";
    const char *const texts[] = {stirling, "(1 - y)/(exp(x*(y - 1)) - y)", "A = 1 + x*A*(y + A - 1)"};
    for (size_t i = 0; i < COUNT(texts); i++) in_units_of(EXP, request_for(texts[i], 1000, 1000, 0), P30, 1);

    compare_triangle("1/sqrt(1 - 2*x*y + x^2)", compute_legendre);
    compare_triangle(stirling, compute_stirling);
}

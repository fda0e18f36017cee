/* The methods that the planner picks, and two variables. Each job is timed beside its unit. */
#include "bench.h"

#include <flint/fmpq.h>
#include <flint/fmpq_poly.h>
#include <flint/gr.h>
#include <flint/gr_poly.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* A request with its context and output. Its inputs f and g are dense, and start with 0. */
typedef struct {
    fastexp_request request;
    call c;
} job;

static void run_job(void *state) {
    const job *j = state;
    const fastexp_named_u64 inputs[] = {{"f", j->c.a, j->c.len}, {"g", j->c.b, j->c.len}};
    check(fastexp_expand_u64(j->c.ctx, j->c.out, NULL, &j->request, inputs, 2, NULL));
}

/* The unit is modulo 998244353, and has as many terms as the result or the inputs. */
static void in_units_of(function unit, fastexp_request request, uint64_t modulus, size_t len) {
    size_t numbers = request.n * (request.columns ? request.columns : 1), n = numbers > len ? numbers : len;
    job j = {request, call_new(MUL_LOW, modulus, n, len, FASTEXP_ALGORITHM_AUTO)};
    call c = call_new(unit, P30, n, n, FASTEXP_ALGORITHM_AUTO);
    j.c.a[0] = j.c.b[0] = 0;
    runner runners[] = {{run_job, &j, 0}, {run_fastexp, &c, 0}};
    race(runners, 2);
    printf("%-58s mod %-10" PRIu64 " %7zu x %-5zu %7.2f %s\n", request.text, modulus, request.n,
           request.columns, runners[0].seconds / runners[1].seconds, function_names[unit]);
    call_free(&j.c), call_free(&c);
}

void section_methods(void) {
    const char *const partitions = "prod(k>=1, 1/(1 - x^k))", *const weighted = "prod(k>=1, (1 + x^k)^k)";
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

/* An exact triangle: the exponential of y*(exp(x) - 1), or the power -1/2 of 1 - 2xy + x^2. */
typedef struct {
    fastexp_request request;
    fastexp_int_ctx *ctx;
    bool is_exp;
} triangle;

static void run_triangle(void *state) {
    const triangle *t = state;
    fastexp_ints *above, *below;
    check(fastexp_expand_int(t->ctx, &above, &below, NULL, &t->request, NULL, 0, NULL));
    fastexp_ints_free(above), fastexp_ints_free(below);
}

/* The routines that gr_series calls, with each coefficient read out in lowest terms. */
static void run_flint_triangle(void *state) {
    const triangle *t = state;
    slong n = (slong)t->request.n;
    gr_ctx_t ring;
    gr_poly_t a;
    fmpq_t number;
    gr_ctx_init_fmpq_poly(ring), gr_poly_init2(a, n, ring), fmpq_init(number);
    fmpq_poly_struct *rows = a->coeffs;
    if (t->is_exp) {
        fmpq_poly_set_coeff_si(rows + 1, 1, 1), a->length = n;
        for (slong k = 2; k < n; k++) fmpq_poly_scalar_div_si(rows + k, rows + k - 1, k);
    } else {
        fmpq_poly_one(rows), fmpq_poly_set_coeff_si(rows + 1, 1, -2), fmpq_poly_one(rows + 2), a->length = 3;
    }
    if ((t->is_exp ? gr_poly_exp_series : gr_poly_rsqrt_series)(a, a, n, ring) != GR_SUCCESS) abort();
    for (slong k = 0; k < n; k++) {
        fmpq_poly_struct *row = (fmpq_poly_struct *)a->coeffs + k;
        for (slong j = 0; j < row->length; j++) fmpq_poly_get_coeff_fmpq(number, row, j);
    }
    gr_poly_clear(a, ring), gr_ctx_clear(ring), fmpq_clear(number);
}

void section_rows(void) {
    const size_t shapes[][2] = {{1000, 1000}, {300000, 3}, {30, 30000}};
    const char *const dense[] = {"exp(f/(1 - y))", "log(1 + f/(1 - y))", "(1 + g/(1 + y))/(1 + f/(1 - y))"};
    for (size_t i = 0; i < COUNT(shapes); i++)
        for (size_t j = 0; j < COUNT(dense); j++)
            in_units_of(EXP, request_for(dense[j], shapes[i][0], shapes[i][1], 0), P30, shapes[i][0]);
    const char *const texts[] = {"exp(y*(exp(x) - 1))", "(1 - y)/(exp(x*(y - 1)) - y)",
                                 "A = 1 + x*A*(y + A - 1)"};
    for (size_t i = 0; i < COUNT(texts); i++) in_units_of(EXP, request_for(texts[i], 1000, 1000, 0), P30, 1);
    for (int is_exp = 0; is_exp < 2; is_exp++) {
        triangle t = {request_for(is_exp ? texts[0] : "1/sqrt(1 - 2*x*y + x^2)", 300, 300, 0), NULL, is_exp};
        check(fastexp_int_ctx_new(&t.ctx));
        runner runners[] = {{run_triangle, &t, 0}, {run_flint_triangle, &t, 0}};
        race(runners, 2);
        printf("%-58s exactly, 300 rows: %.2g s, %.2f times as fast as FLINT\n", t.request.text,
               runners[0].seconds, runners[1].seconds / runners[0].seconds);
        fastexp_int_ctx_free(t.ctx);
    }
}

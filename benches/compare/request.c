/* The methods that the planner picks, right digits and two variables. Each job is timed beside its unit. */
#include "bench.h"

#include <flint/arb_poly.h>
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

static fastexp_request request_for(const char *text, size_t n, size_t columns, uint32_t flags) {
    return (fastexp_request){
        .size = sizeof(fastexp_request), .text = text, .n = n, .columns = columns, .flags = flags};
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
    in_units_of(EXP, request_for("T = x*mset(T)", 1000000, 0, 0), 2, 1);
    in_units_of(EXP, request_for(bell, 1000000, 0, FASTEXP_FORMULA_EGF), 7, 1);
    in_units_of(COMPOSE, request_for("A = x + A(x*A)", POW2(15), 0, 0), P30, 1);
    in_units_of(COMPOSE, request_for("A = x + A(A)^2", POW2(15), 0, 0), P30, 1);
    const char *const blocks = "B; B'(x*C') = log(C'); C = log(sum(k>=0, 2^binomial(k,2)*x^k/k!))";
    in_units_of(COMPOSE, request_for(blocks, 100001, 0, FASTEXP_FORMULA_EGF), P30, 1);
}

void section_rows(void) {
    const size_t shapes[][2] = {{300, 300}, {30000, 3}, {30, 3000}};
    for (size_t i = 0; i < COUNT(shapes); i++)
        in_units_of(EXP, request_for("exp(x/(1 - x - y))", shapes[i][0], shapes[i][1], 0), P30, 1);
    const char *const texts[] = {"exp(y*(exp(x) - 1))", "(1 - y)/(exp(x*(y - 1)) - y)",
                                 "A = 1 + x*A*(y + A - 1)"};
    for (size_t i = 0; i < COUNT(texts); i++) in_units_of(EXP, request_for(texts[i], 300, 300, 0), P30, 1);
}

typedef struct {
    fastexp_request request;
    fastexp_float_ctx *ctx;
    double *out;
} in_doubles;

static void run_in_doubles(void *state) {
    const in_doubles *d = state;
    check(fastexp_expand_f64(d->ctx, d->out, NULL, &d->request, NULL, 0, NULL));
}

static void over_one_pass(const char *text, size_t n) {
    in_doubles right = {request_for(text, n, 0, 0), NULL, allocate(n, sizeof(double))};
    check(fastexp_float_ctx_new(&right.ctx, 0));
    in_doubles fast = right;
    fast.request.flags = FASTEXP_FORMULA_FAST;
    runner runners[] = {{run_in_doubles, &right, 0}, {run_in_doubles, &fast, 0}};
    race(runners, 2);
    printf("%-58s n %-6zu %7.2f times one pass, %.2g s\n", text, n, runners[0].seconds / runners[1].seconds,
           runners[0].seconds);
    fastexp_float_ctx_free(right.ctx), free(right.out);
}

typedef struct {
    fastexp_request request;
    size_t bits;
    fastexp_int_ctx *ctx;
    int64_t *exponents;
} in_digits;

static void run_in_digits(void *state) {
    const in_digits *d = state;
    fastexp_ints *mantissas;
    check(fastexp_expand_real(d->ctx, &mantissas, d->exponents, d->bits, NULL, &d->request, NULL, 0, NULL));
    fastexp_ints_free(mantissas);
}

/* exp(1/sqrt(1 - x)), with a few bits to spare: its terms are positive. */
static void run_arb(void *state) {
    const in_digits *d = state;
    slong n = (slong)d->request.n, bits = (slong)d->bits + 32;
    arb_poly_t a;
    arb_poly_init(a);
    arb_poly_set_coeff_si(a, 0, 1), arb_poly_set_coeff_si(a, 1, -1);
    arb_poly_rsqrt_series(a, a, n, bits);
    arb_poly_exp_series(a, a, n, bits);
    arb_poly_clear(a);
}

void section_digits(void) {
    over_one_pass("exp(40*(1/(2 - x) - 1))", POW2(16));
    over_one_pass("G = x*exp(G - 1)", POW2(16));
    over_one_pass("(1 - sqrt(1 - x))/x - 1/(3 - x)", POW2(16));
    over_one_pass("(1 - exp(5*(x - 1)))/(1 - x)", 41);
    over_one_pass("0.1*(1 - z)*K/(K - z); K = exp(0.9*(z - 1))", 201);
    for (size_t bits = 256; bits <= 4096; bits *= 16) {
        in_digits d = {request_for("exp(1/sqrt(1 - x))", 1000, 0, 0), bits, NULL, allocate(1000, 8)};
        check(fastexp_int_ctx_new(&d.ctx));
        runner runners[] = {{run_in_digits, &d, 0}, {run_arb, &d, 0}};
        race(runners, 2);
        printf("%s, n 1000, %zu bits: %.2f times as fast as Arb\n", d.request.text, bits,
               runners[1].seconds / runners[0].seconds);
        fastexp_int_ctx_free(d.ctx), free(d.exponents);
    }
}

/* Right digits: beside one pass in doubles, and beside Arb at the least precision that gives as many. */
#include "bench.h"

#include "arb_call.h"

#include <stdio.h>
#include <stdlib.h>

/* ==== fastexp at any precision ==== */

typedef struct {
    fastexp_request request;
    size_t bits;
    fastexp_named_int input;
    fastexp_int_ctx *ctx;
    int64_t *exponents;
} digits_call;

static void run_in_digits(void *state) {
    const digits_call *call = state;
    fastexp_ints *mantissas;
    check(fastexp_expand_real(call->ctx, &mantissas, call->exponents, call->bits, NULL, &call->request,
                              &call->input, 1, NULL));
    fastexp_ints_free(mantissas);
}

/* Term k of the input f is 1 over this number, except that term 0 is 0. */
static uint64_t input_denominator(slong k) { return (uint64_t)((k + 1) * (k + 1) + k % 7); }

/* ==== The formulas in Arb's routines ==== */

/* Computes (exp(5(x - 1)) - 1)/(x - 1). */
static void poisson_tail(arb_call *call) {
    set_line(call->a, -5, 5, 1, call->bits);
    set_line(call->b, -1, 1, 1, call->bits);
    arb_poly_exp_series(call->a, call->a, call->n, call->bits);
    arb_poly_add_si(call->a, call->a, -1, call->bits);
    arb_poly_div_series(call->out, call->a, call->b, call->n, call->bits);
}

/* Computes 0.1(1 - x)K/(K - x), where K = exp(0.9(x - 1)). */
static void queue_length(arb_call *call) {
    set_line(call->a, -9, 9, 10, call->bits);
    set_line(call->b, 1, -1, 10, call->bits);
    arb_poly_exp_series(call->a, call->a, call->n, call->bits);
    arb_poly_mullow(call->b, call->b, call->a, call->n, call->bits);
    arb_sub_ui(call->a->coeffs + 1, call->a->coeffs + 1, 1, call->bits);
    arb_poly_div_series(call->out, call->b, call->a, call->n, call->bits);
}

/* Multiplies the factors (1 - x^j)/(j(1 - x)) for as long as the product fits into n terms. */
static void kendall(arb_call *call) {
    arb_poly_one(call->out);
    for (slong j = 1; j * (j - 1) / 2 < call->n; j++) {
        slong degree = j * (j - 1) / 2;
        arb_poly_shift_left(call->a, call->out, j);
        arb_poly_sub(call->a, call->out, call->a, call->bits);
        set_line(call->b, j, -j, 1, call->bits);
        arb_poly_div_series(call->out, call->a, call->b, degree + 1, call->bits);
    }
}

/* Computes (1 - x^6)^20/(1 - x)^20. */
static void dice(arb_call *call) {
    arb_poly_one(call->a);
    arb_poly_set_coeff_si(call->a, 6, -1);
    set_line(call->b, 1, -1, 1, call->bits);
    arb_poly_pow_ui_trunc_binexp(call->a, call->a, 20, call->n, call->bits);
    arb_poly_pow_ui_trunc_binexp(call->b, call->b, 20, call->n, call->bits);
    arb_poly_div_series(call->out, call->a, call->b, call->n, call->bits);
}

/* Computes 1/exp(50(1 - x)). */
static void inverse_of_exp(arb_call *call) {
    set_line(call->a, 50, -50, 1, call->bits);
    arb_poly_exp_series(call->a, call->a, call->n, call->bits);
    arb_poly_inv_series(call->out, call->a, call->n, call->bits);
}

/* Computes (0.999999999 + 1e-9 x)^(10^9). */
static void binomial(arb_call *call) {
    set_line(call->a, 999999999, 1, 1000000000, call->bits);
    arb_poly_pow_ui_trunc_binexp(call->out, call->a, 1000000000, call->n, call->bits);
}

static void exp_of_input(arb_call *call) { arb_poly_exp_series(call->out, call->f, call->n, call->bits); }

static void log_of_input(arb_call *call) { arb_poly_log1p_series(call->out, call->f, call->n, call->bits); }

/* Computes (1 + x(3 + f))/(1 + f). */
static void quotient_of_input(arb_call *call) {
    arb_poly_add_si(call->a, call->f, 3, call->bits);
    arb_poly_add_si(call->b, call->f, 1, call->bits);
    arb_poly_shift_left(call->a, call->a, 1);
    arb_poly_set_coeff_si(call->a, 0, 1);
    arb_poly_div_series(call->out, call->a, call->b, call->n, call->bits);
}

/* Reverts x - xf. */
static void revert_of_input(arb_call *call) {
    arb_poly_shift_left(call->a, call->f, 1);
    arb_poly_neg(call->a, call->a);
    arb_poly_set_coeff_si(call->a, 1, 1);
    arb_poly_revert_series(call->out, call->a, call->n, call->bits);
}

/* ==== The comparisons ==== */

static void set_arb_input(arb_call *call) {
    for (slong k = 1; k < call->n; k++) {
        arb_poly_set_coeff_si(call->f, k, 1);
        arb_div_ui(call->f->coeffs + k, call->f->coeffs + k, input_denominator(k), call->bits);
    }
}

/* Races Arb at the least precision that gives each term this many right bits. */
static void beside_arb(const char *text, runner ours, arb_formula formula, slong n, slong bits) {
    arb_call call = arb_call_new(formula, set_arb_input, n, bits);
    timing times = race_pair(ours, runner_new(run_arb, &call));
    printf("%-46s n %-6ld %4ld bits, Arb at %-5ld %9.2g s %7.2f times as fast\n", text, n, bits, call.bits,
           times.ours, times.theirs / times.ours);
    arb_call_free(&call);
}

static void over_one_pass(const char *text, size_t n) {
    float_text checked = float_text_new(request_for(text, n, 0, 0));
    float_text fast = checked;
    fast.request.flags = FASTEXP_FORMULA_FAST;
    double ratio = time_ratio(runner_new(run_float_text, &checked), runner_new(run_float_text, &fast));
    printf("%-58s n %-6zu %7.2f times one pass\n", text, n, ratio);
    float_text_free(&checked);
}

static void doubles_beside_arb(const char *text, arb_formula formula, size_t n) {
    float_text call = float_text_new(request_for(text, n, 0, 0));
    beside_arb(text, runner_new(run_float_text, &call), formula, (slong)n, PROMISED_BITS);
    float_text_free(&call);
}

static void digits_beside_arb(const char *text, arb_formula formula, size_t n, size_t bits) {
    const uint64_t one = 1;
    uint64_t *limbs = allocate(n, sizeof *limbs);
    fastexp_int *numerators = allocate(n, sizeof *numerators);
    fastexp_int *denominators = allocate(n, sizeof *denominators);
    for (size_t k = 0; k < n; k++) {
        limbs[k] = input_denominator((slong)k);
        numerators[k] = (fastexp_int){.limbs = &one, .size = k == 0 ? 0 : 1};
        denominators[k] = (fastexp_int){.limbs = limbs + k, .size = 1};
    }
    digits_call call = {
        .request = request_for(text, n, 0, 0),
        .bits = bits,
        .input = {.name = "f", .numerators = numerators, .denominators = denominators, .len = n},
        .exponents = allocate(n, sizeof(int64_t)),
    };
    check(fastexp_int_ctx_new(&call.ctx));

    beside_arb(text, runner_new(run_in_digits, &call), formula, (slong)n, (slong)bits);

    fastexp_int_ctx_free(call.ctx);
    free(call.exponents);
    free(limbs);
    free(numerators);
    free(denominators);
}

void section_digits(void) {
    over_one_pass("exp(40*(1/(2 - x) - 1))", POW2(16));
    over_one_pass("G = x*exp(G - 1)", POW2(16));
    over_one_pass("(1 - sqrt(1 - x))/x - 1/(3 - x)", POW2(16));
    doubles_beside_arb("(1 - exp(5*(x - 1)))/(1 - x)", poisson_tail, 41);
    doubles_beside_arb("0.1*(1 - z)*K/(K - z); K = exp(0.9*(z - 1))", queue_length, 201);
    doubles_beside_arb("prod(j=1..50, (1 - x^j)/(j*(1 - x)))", kendall, 1226);
    doubles_beside_arb("prod(j=1..300, (1 - x^j)/(j*(1 - x)))", kendall, 44851);
    doubles_beside_arb("(1 - x^6)^20/(1 - x)^20", dice, 101);
    doubles_beside_arb("1/exp(50*(1 - x))", inverse_of_exp, 51);
    doubles_beside_arb("(0.999999999 + 1e-9*x)^(10^9)", binomial, 1);
}

void section_precision(void) {
    for (size_t n = 1000; n <= 10000; n *= 10) {
        for (size_t bits = 256; bits <= 4096; bits *= 16) {
            digits_beside_arb("exp(f)", exp_of_input, n, bits);
            digits_beside_arb("log(1 + f)", log_of_input, n, bits);
            digits_beside_arb("(1 + x*(3 + f))/(1 + f)", quotient_of_input, n, bits);
            /* A longer reversion takes minutes. */
            if (n == 1000) digits_beside_arb("revert(x - x*f)", revert_of_input, n, bits);
        }
    }
}

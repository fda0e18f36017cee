/* Right digits: beside one pass in doubles, and beside Arb at the least precision that gives as many. */
#include "bench.h"

#include <flint/arb_poly.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    /* The ten digits that the library promises for a double. */
    PROMISED_BITS = 34,
    DOUBLE_BITS = 53,
    /* An error below 2 to this power is smaller than any double. */
    INVISIBLE_EXPONENT = -1080
};

/* ==== fastexp in doubles ==== */

typedef struct {
    fastexp_request request;
    fastexp_float_ctx *ctx;
    double *out;
} doubles_call;

static doubles_call doubles_call_new(const char *text, size_t n) {
    doubles_call call = {.request = request_for(text, n, 0, 0), .out = allocate(n, sizeof(double))};
    check(fastexp_float_ctx_new(&call.ctx, 0));
    return call;
}

static void doubles_call_free(doubles_call *call) {
    fastexp_float_ctx_free(call->ctx);
    free(call->out);
}

static void run_in_doubles(void *state) {
    const doubles_call *call = state;
    check(fastexp_expand_f64(call->ctx, call->out, NULL, &call->request, NULL, 0, NULL));
}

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

typedef struct arb_call arb_call;
typedef void (*arb_formula)(arb_call *call);

struct arb_call {
    arb_formula formula;
    slong n;
    slong bits;
    arb_poly_t out;
    /* Intermediate results. */
    arb_poly_t a;
    arb_poly_t b;
    /* The input, which is set up outside the race. */
    arb_poly_t f;
};

static void run_arb(void *state) {
    arb_call *call = state;
    call->formula(call);
}

/* Sets the line to (constant + slope x)/divisor. */
static void set_line(arb_poly_t line, slong constant, slong slope, ulong divisor, slong bits) {
    arb_poly_zero(line);
    arb_poly_set_coeff_si(line, 0, constant);
    arb_poly_set_coeff_si(line, 1, slope);
    for (slong k = 0; k < line->length; k++) arb_div_ui(line->coeffs + k, line->coeffs + k, divisor, bits);
}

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

/* Returns whether each term has this many right bits, or else an error that a double could not show. */
static bool is_accurate(const arb_poly_t series, slong bits) {
    bool is_for_doubles = bits < DOUBLE_BITS;
    for (slong k = 0; k < series->length; k++) {
        const arb_struct *term = series->coeffs + k;
        if (is_for_doubles && mag_cmp_2exp_si(arb_radref(term), INVISIBLE_EXPONENT) < 0) continue;
        if (arb_rel_accuracy_bits(term) < bits) return false;
    }
    return true;
}

/* Raises Arb's precision step by step until each term has this many right bits, and then races it. */
static void beside_arb(const char *text, runner ours, arb_formula formula, slong n, slong bits) {
    arb_call call = {.formula = formula, .n = n, .bits = bits};
    arb_poly_init(call.out);
    arb_poly_init(call.a);
    arb_poly_init(call.b);
    arb_poly_init(call.f);
    do {
        slong guard_bits = call.bits - bits;
        call.bits += 8 + guard_bits / 2;
        set_arb_input(&call);
        formula(&call);
    } while (!is_accurate(call.out, bits));

    timing times = race_pair(ours, runner_new(run_arb, &call));
    printf("%-46s n %-6ld %4ld bits, Arb at %-5ld %9.2g s %7.2f times as fast\n", text, n, bits, call.bits,
           times.ours, times.theirs / times.ours);
    arb_poly_clear(call.out);
    arb_poly_clear(call.a);
    arb_poly_clear(call.b);
    arb_poly_clear(call.f);
}

static void over_one_pass(const char *text, size_t n) {
    doubles_call checked = doubles_call_new(text, n);
    doubles_call fast = checked;
    fast.request.flags = FASTEXP_FORMULA_FAST;
    double ratio = time_ratio(runner_new(run_in_doubles, &checked), runner_new(run_in_doubles, &fast));
    printf("%-58s n %-6zu %7.2f times one pass\n", text, n, ratio);
    doubles_call_free(&checked);
}

static void doubles_beside_arb(const char *text, arb_formula formula, size_t n) {
    doubles_call call = doubles_call_new(text, n);
    beside_arb(text, runner_new(run_in_doubles, &call), formula, (slong)n, PROMISED_BITS);
    doubles_call_free(&call);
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

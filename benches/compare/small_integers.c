/* Exact formulas whose numbers are small: long series beside FLINT, and short calls beside modular ones. */
#include "bench.h"

#include <flint/fmpz.h>
#include <flint/fmpz_poly.h>
#include <stdlib.h>

/* ==== Long series ==== */

enum { INPUT_BITS = 10 };

/* A random polynomial, in the forms of both libraries. */
typedef struct {
    /* Each term has one limb. */
    uint64_t *limbs;
    fastexp_int *ours;
    fmpz_poly_t theirs;
} small_input;

static void small_input_init(small_input *input, size_t n) {
    input->limbs = allocate(n, sizeof *input->limbs);
    input->ours = allocate(n, sizeof *input->ours);
    fmpz_poly_init2(input->theirs, (slong)n);
    for (size_t k = 0; k < n; k++) {
        input->limbs[k] = random_word() % POW2(INPUT_BITS);
        input->ours[k] = (fastexp_int){.limbs = &input->limbs[k], .size = 1};
        fmpz_poly_set_coeff_ui(input->theirs, (slong)k, input->limbs[k]);
    }
}

static void small_input_clear(small_input *input) {
    free(input->limbs);
    free(input->ours);
    fmpz_poly_clear(input->theirs);
}

/* Writes n terms of a series with FLINT's routines. */
typedef void (*flint_routine)(fmpz_poly_t out, const small_input *inputs, slong n);

static void compute_product(fmpz_poly_t out, const small_input *inputs, slong n) {
    fmpz_poly_mullow(out, inputs[0].theirs, inputs[1].theirs, n);
}

static void compute_theta_power(fmpz_poly_t out, const small_input *inputs, slong n) {
    (void)inputs;
    fmpz_poly_t theta;
    fmpz_poly_init(theta);
    fmpz_poly_theta_qexp(theta, 1, n);
    fmpz_poly_pow_trunc(out, theta, 4, n);
    fmpz_poly_clear(theta);
}

static void compute_eta_power(fmpz_poly_t out, const small_input *inputs, slong n) {
    (void)inputs;
    fmpz_poly_eta_qexp(out, 24, n);
}

typedef struct {
    flint_routine compute;
    const small_input *inputs;
    slong n;
    fmpz_poly_t result;
} routine_call;

/* Each run frees the previous result and allocates a new one, as a run of fastexp does. */
static void run_routine(void *state) {
    routine_call *call = state;
    fmpz_poly_clear(call->result);
    fmpz_poly_init(call->result);
    call->compute(call->result, call->inputs, call->n);
}

static void check_polynomial(const exact_text *call, const fmpz_poly_t expected) {
    fmpz_t term;
    mpz_t converted;
    fmpz_init(term);
    mpz_init(converted);
    for (size_t k = 0; k < call->request.n; k++) {
        fmpz_poly_get_coeff_fmpz(term, expected, (slong)k);
        fmpz_get_mpz(converted, term);
        check_whole_term(call, k, converted);
    }
    fmpz_clear(term);
    mpz_clear(converted);
}

static void race_with_flint(exact_text *ours, flint_routine compute, const small_input *inputs) {
    routine_call theirs = {.compute = compute, .inputs = inputs, .n = (slong)ours->request.n};
    fmpz_poly_init(theirs.result);
    timing times = race_pair(runner_new(run_exact_text, ours), runner_new(run_routine, &theirs));
    check_polynomial(ours, theirs.result);
    print_times(ours->request.text, ours->request.n, times, "FLINT");
    fmpz_poly_clear(theirs.result);
}

static void compare_product(size_t n) {
    small_input factors[2];
    for (size_t i = 0; i < COUNT(factors); i++) small_input_init(&factors[i], n);
    const fastexp_named_int inputs[] = {
        {.name = "f", .numerators = factors[0].ours, .len = n},
        {.name = "g", .numerators = factors[1].ours, .len = n},
    };
    exact_text call = exact_text_new(request_for("f*g", n, 0, 0));
    call.inputs = inputs;
    call.input_count = COUNT(inputs);

    race_with_flint(&call, compute_product, factors);

    exact_text_free(&call);
    for (size_t i = 0; i < COUNT(factors); i++) small_input_clear(&factors[i]);
}

static void compare_q_series(const char *text, size_t n, flint_routine compute) {
    exact_text call = exact_text_new(request_for(text, n, 0, 0));
    race_with_flint(&call, compute, NULL);
    exact_text_free(&call);
}

void section_small_integers(void) {
    compare_product(1000000);
    compare_q_series("theta_3(x)^4", 1000000, compute_theta_power);
    compare_q_series("prod(k>=1, (1 - x^k)^24)", 300000, compute_eta_power);
}

/* ==== Short calls ==== */

enum { SHORT_TERMS = 10 };

/* Ends the program unless each exact fraction reduces to its modular term. */
static void check_reduction(const exact_text *exact, const modular_text *modular) {
    for (size_t k = 0; k < SHORT_TERMS; k++) {
        mpz_t view = {0};
        uint64_t numerator = mpz_fdiv_ui(view_term(view, exact->numerators, k), P30);
        uint64_t denominator = mpz_fdiv_ui(view_term(view, exact->denominators, k), P30);
        check_term(modular->out[k] * denominator % P30 == numerator, exact->request.text, k);
    }
}

static void compare_short_call(const char *text, uint32_t flags) {
    fastexp_request request = request_for(text, SHORT_TERMS, 0, flags);
    exact_text exact = exact_text_new(request);
    modular_text modular = modular_text_new(request);
    timing times = race_pair(runner_new(run_exact_text, &exact), runner_new(run_modular_text, &modular));
    check_reduction(&exact, &modular);
    print_times(text, SHORT_TERMS, times, "modular");
    exact_text_free(&exact);
    modular_text_free(&modular);
}

void section_short_calls(void) {
    compare_short_call("x/(exp(x) - 1)", FASTEXP_FORMULA_EGF);
    compare_short_call("exp(exp(x) - 1)", FASTEXP_FORMULA_EGF);
    compare_short_call("C = 1 + x*C^2", 0);
    compare_short_call("prod(k>=1, 1/(1 - x^k))", 0);
    compare_short_call("x*prod(k>=1, (1 - x^k)^24)", 0);
    compare_short_call("T = x*mset(T)", 0);
    compare_short_call("y' = 1 + y^2", FASTEXP_FORMULA_EGF);
    compare_short_call("exp(-x)*sum(k>=0, k^4*x^k/k!)", 0);
    compare_short_call("prod(k=0..3, x - k)", 0);
    compare_short_call("x/(1 - x - x^2)", 0);
    compare_short_call("(1 - sqrt(1 - 4x))/(2x)", 0);
    compare_short_call("y'' = -sin(y); y(0) = 0; y'(0) = 1", 0);
}

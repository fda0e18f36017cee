/* Elementary functions, special functions and pi at any precision, beside Arb and MPFR. */
#include "bench.h"

#include <mpfr.h>

#include "arb_call.h"

#include <flint/arb_hypgeom.h>
#include <stdio.h>
#include <stdlib.h>

/* A call of fastexp is cancelled after this long. */
#define MAX_SECONDS 5.0

/* A cold call starts without caches, as in a fresh process. A warm call keeps those of the call before. */
typedef enum { WARM, COLD } cache_state;

/* ==== The series in Arb's routines ==== */

/* Each of these four functions sets the input f. */
static void at_zero(arb_call *call) { set_line(call->f, 0, 1, 1, call->bits); }
static void at_third(arb_call *call) { set_line(call->f, 1, 3, 3, call->bits); }
static void at_one(arb_call *call) { set_line(call->f, 1, 1, 1, call->bits); }
static void at_far_left(arb_call *call) { set_line(call->f, -1001, 2, 2, call->bits); }

static void exp_of(arb_call *call) { arb_poly_exp_series(call->out, call->f, call->n, call->bits); }
static void log_of(arb_call *call) { arb_poly_log_series(call->out, call->f, call->n, call->bits); }
static void sin_of(arb_call *call) { arb_poly_sin_series(call->out, call->f, call->n, call->bits); }
static void sqrt_of(arb_call *call) { arb_poly_sqrt_series(call->out, call->f, call->n, call->bits); }
static void gamma_of(arb_call *call) { arb_poly_gamma_series(call->out, call->f, call->n, call->bits); }
static void digamma_of(arb_call *call) { arb_poly_digamma_series(call->out, call->f, call->n, call->bits); }

/* Riemann's zeta function is Hurwitz's with the shift 1. */
static void zeta_of(arb_call *call) {
    const int removes_pole = 0;
    arb_t shift;
    arb_init(shift);
    arb_one(shift);
    arb_poly_zeta_series(call->out, call->f, shift, removes_pole, call->n, call->bits);
    arb_clear(shift);
}

static void airyai_of(arb_call *call) {
    arb_hypgeom_airy_series(call->out, NULL, NULL, NULL, call->f, call->n, call->bits);
}

/* Term k is zeta(k + 1), except that term 0 is 0. */
static void zeta_values(arb_call *call) {
    arb_poly_fit_length(call->out, call->n);
    arb_zero(call->out->coeffs);
    arb_zeta_ui_vec(call->out->coeffs + 1, 2, call->n - 1, call->bits);
    _arb_poly_set_length(call->out, call->n);
}

static void constant_pi(arb_call *call) {
    arb_poly_fit_length(call->out, 1);
    arb_const_pi(call->out->coeffs, call->bits);
    _arb_poly_set_length(call->out, 1);
}

static void run_cold_arb(void *state) {
    flint_cleanup();
    run_arb(state);
}

/* Ends the program unless Arb's term k is within a relative error of 2^-bits of `ours`, which it widens. */
static void check_against_arb(arb_t ours, slong bits, const arb_call *theirs, const char *text, size_t k) {
    arb_t error;
    arb_init(error);
    /* One more bit allows for an error that is measured against the true value. */
    arb_mul_2exp_si(error, ours, 1 - bits);
    arb_add_error(ours, error);
    arb_clear(error);

    arb_t expected;
    arb_init(expected);
    arb_poly_get_coeff_arb(expected, theirs->out, (slong)k);
    check_term(arb_overlaps(ours, expected), text, k);
    arb_clear(expected);
}

/* ==== fastexp at any precision ==== */

/* A call of a formula at any precision, with its latest result. */
typedef struct {
    fastexp_request request;
    size_t bits;
    cache_state caches;
    fastexp_int_ctx *ctx;
    /* The mantissas are null if the latest run was cancelled. */
    fastexp_ints *mantissas;
    int64_t *exponents;
} real_text;

static real_text real_text_new(fastexp_request request, size_t digits, cache_state caches) {
    real_text call = {.request = request, .bits = fastexp_expand_bits(digits), .caches = caches};
    call.exponents = allocate(request.n, sizeof *call.exponents);
    check(fastexp_int_ctx_new(&call.ctx));
    return call;
}

static void real_text_free(real_text *call) {
    fastexp_int_ctx_free(call->ctx);
    fastexp_ints_free(call->mantissas);
    free(call->exponents);
}

/* This progress callback cancels a call after the time that `data` points to. */
static int is_overdue(double done, void *data) {
    (void)done;
    const double *deadline = data;
    return seconds_now() > *deadline;
}

static void run_real_text(void *state) {
    real_text *call = state;
    fastexp_ints_free(call->mantissas);
    call->mantissas = NULL;
    if (call->caches == COLD) {
        fastexp_int_ctx_free(call->ctx);
        check(fastexp_int_ctx_new(&call->ctx));
    }

    double deadline = seconds_now() + MAX_SECONDS;
    fastexp_request request = call->request;
    request.progress = is_overdue;
    request.data = &deadline;
    fastexp_why why;
    fastexp_status status = fastexp_expand_real(call->ctx, &call->mantissas, call->exponents, call->bits,
                                                NULL, &request, NULL, 0, &why);
    if (status != FASTEXP_ERR_CANCELLED) check_formula(status, request.text, &why);
}

static void check_real_text(const real_text *ours, const arb_call *theirs) {
    arb_t term;
    arb_init(term);
    for (size_t k = 0; k < ours->request.n; k++) {
        mpz_t mantissa = {0};
        arb_zero(term);
        arf_set_mpz(arb_midref(term), view_term(mantissa, ours->mantissas, k));
        arb_mul_2exp_si(term, term, ours->exponents[k]);
        check_against_arb(term, (slong)ours->bits, theirs, ours->request.text, k);
    }
    arb_clear(term);
}

/* Prints the times of a call, and says so if it was cancelled. */
static void print_real_times(const real_text *call, size_t digits, timing times, const char *yardstick) {
    const char *at = call->request.at;
    char job[128];
    snprintf(job, sizeof job, "%s%s%s, %zu digits%s", call->request.text, at ? " at " : "", at ? at : "",
             digits, call->mantissas ? "" : ", cancelled");
    print_times(job, call->request.n, times, yardstick);
}

/* ==== The comparisons ==== */

typedef struct {
    const char *text;
    /* The point to expand at, or null for 0. */
    const char *at;
    arb_formula formula;
    arb_formula set_input;
    cache_state caches;
} function_job;

static const function_job elementary_jobs[] = {
    {"exp(1/3 + x)", NULL, exp_of, at_third, WARM},
    {"log(1/3 + x)", NULL, log_of, at_third, WARM},
    {"sin(1/3 + x)", NULL, sin_of, at_third, WARM},
    {"sqrt(1/3 + x)", NULL, sqrt_of, at_third, WARM},
};

static const function_job special_jobs[] = {
    {"gamma(1/3 + x)", NULL, gamma_of, at_third, COLD},
    {"digamma(1/3 + x)", NULL, digamma_of, at_third, COLD},
    {"zeta(1/3 + x)", NULL, zeta_of, at_third, COLD},
    {"airyai(x)", NULL, airyai_of, at_zero, COLD},
};

static const function_job pi_job = {"pi", NULL, constant_pi, NULL, COLD};
static const function_job far_zeta_job = {"zeta(x)", "-500.5", zeta_of, at_far_left, COLD};
static const function_job zeta_sum_job = {"sum(k>=1, zeta(k+1)*x^k)", NULL, zeta_values, NULL, COLD};

static void compare_with_arb(const function_job *job, size_t n, size_t digits) {
    real_text ours = real_text_new(request_for(job->text, n, 0, 0), digits, job->caches);
    ours.request.at = job->at;
    arb_call theirs = arb_call_new(job->formula, job->set_input, (slong)n, (slong)ours.bits);
    runner arb_runner = runner_new(job->caches == COLD ? run_cold_arb : run_arb, &theirs);

    timing times = race_briefly(runner_new(run_real_text, &ours), arb_runner);
    if (ours.mantissas) check_real_text(&ours, &theirs);
    print_real_times(&ours, digits, times, "Arb");

    real_text_free(&ours);
    arb_call_free(&theirs);
}

/* The state is an mpfr_t. */
static void run_cold_mpfr_pi(void *state) {
    mpfr_ptr pi = state;
    mpfr_free_cache();
    mpfr_const_pi(pi, MPFR_RNDN);
}

/* The race with Arb checks the digits, so this race only takes the times. */
static void compare_pi_with_mpfr(size_t digits) {
    real_text ours = real_text_new(request_for(pi_job.text, 1, 0, 0), digits, COLD);
    mpfr_t pi;
    mpfr_init2(pi, (mpfr_prec_t)ours.bits);

    timing times = race_briefly(runner_new(run_real_text, &ours), runner_new(run_cold_mpfr_pi, pi));
    print_real_times(&ours, digits, times, "MPFR");

    real_text_free(&ours);
    mpfr_clear(pi);
}

/* The state is a float_text, which gets a new context. */
static void run_cold_float_text(void *state) {
    float_text *call = state;
    fastexp_float_ctx_free(call->ctx);
    check(fastexp_float_ctx_new(&call->ctx, 0));
    run_float_text(call);
}

static void compare_gamma_in_doubles(size_t n) {
    const char *const text = "gamma(1 + x)";
    float_text ours = float_text_new(request_for(text, n, 0, 0));
    arb_call theirs = arb_call_new(gamma_of, at_one, (slong)n, PROMISED_BITS);

    timing times = race_briefly(runner_new(run_cold_float_text, &ours), runner_new(run_cold_arb, &theirs));
    arb_t term;
    arb_init(term);
    for (size_t k = 0; k < n; k++) {
        arb_set_d(term, ours.out[k]);
        check_against_arb(term, PROMISED_BITS, &theirs, text, k);
    }
    arb_clear(term);
    print_times("gamma(1 + x), in doubles", n, times, "Arb");

    float_text_free(&ours);
    arb_call_free(&theirs);
}

void section_real_functions(void) {
    puts("with the caches of earlier calls");
    for (size_t i = 0; i < COUNT(elementary_jobs); i++) {
        compare_with_arb(&elementary_jobs[i], 1000, 30);
        compare_with_arb(&elementary_jobs[i], 100, 1000);
    }

    puts("without caches, as in a fresh process");
    const size_t pi_digits = 100000;
    compare_with_arb(&pi_job, 1, pi_digits);
    compare_pi_with_mpfr(pi_digits);
    for (size_t i = 0; i < COUNT(special_jobs); i++) {
        compare_with_arb(&special_jobs[i], 10, 1000);
        compare_with_arb(&special_jobs[i], 1000, 30);
    }
    compare_gamma_in_doubles(16);
    compare_with_arb(&far_zeta_job, 10, 30);
    compare_with_arb(&zeta_sum_job, 1000, 30);
}

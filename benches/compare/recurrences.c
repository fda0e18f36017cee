/* Series whose terms obey a short recurrence, beside the loop that an expert would write for each. */
#include "bench.h"

#include <mpfr.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXACT_TERMS = 10000, MODULAR_TERMS = 1000000 };

/* ==== The recurrences ==== */

/* Writes term k to `next`. Term k - 1 is `last`, and term k - 2 is `older`. Every series in this file starts
 * with 1, and its term -1 counts as 0. */
typedef void (*recurrence_step)(mpz_ptr next, mpz_srcptr last, mpz_srcptr older, unsigned long k);

static void step_fibonacci(mpz_ptr next, mpz_srcptr last, mpz_srcptr older, unsigned long k) {
    (void)k;
    mpz_add(next, last, older);
}

static void step_catalan(mpz_ptr next, mpz_srcptr last, mpz_srcptr older, unsigned long k) {
    (void)older;
    mpz_mul_ui(next, last, 4 * k - 2);
    mpz_divexact_ui(next, next, k + 1);
}

static void step_delannoy(mpz_ptr next, mpz_srcptr last, mpz_srcptr older, unsigned long k) {
    mpz_mul_ui(next, last, 6 * k - 3);
    mpz_submul_ui(next, older, k - 1);
    mpz_divexact_ui(next, next, k);
}

/* The terms are the coefficients of (1 + x + x^2)^5000. */
static void step_trinomial(mpz_ptr next, mpz_srcptr last, mpz_srcptr older, unsigned long k) {
    const long exponent = 5000;
    mpz_mul_si(next, last, exponent + 1 - (long)k);
    mpz_addmul_ui(next, older, 2 * exponent + 2 - k);
    mpz_divexact_ui(next, next, k);
}

/* Term k is the square of binomial(2k, k). */
static void step_central_squares(mpz_ptr next, mpz_srcptr last, mpz_srcptr older, unsigned long k) {
    (void)older;
    mpz_mul_ui(next, last, (4 * k - 2) * (4 * k - 2));
    mpz_divexact_ui(next, next, k * k);
}

static void step_derangements(mpz_ptr next, mpz_srcptr last, mpz_srcptr older, unsigned long k) {
    (void)older;
    mpz_mul_ui(next, last, k);
    if (k % 2 == 0) {
        mpz_add_ui(next, next, 1);
    } else {
        mpz_sub_ui(next, next, 1);
    }
}

static void step_involutions(mpz_ptr next, mpz_srcptr last, mpz_srcptr older, unsigned long k) {
    mpz_mul_ui(next, older, k - 1);
    mpz_add(next, next, last);
}

static unsigned long cube_of(unsigned long k) { return k * k * k; }

static void step_apery(mpz_ptr next, mpz_srcptr last, mpz_srcptr older, unsigned long k) {
    mpz_mul_ui(next, last, (2 * k - 1) * (17 * k * (k - 1) + 5));
    mpz_submul_ui(next, older, cube_of(k - 1));
    mpz_divexact_ui(next, next, cube_of(k));
}

static void step_motzkin(mpz_ptr next, mpz_srcptr last, mpz_srcptr older, unsigned long k) {
    mpz_mul_ui(next, last, 2 * k + 1);
    mpz_addmul_ui(next, older, 3 * k - 3);
    mpz_divexact_ui(next, next, k + 2);
}

/* The terms are the coefficients of (1 + x)^100000. */
static void step_binomial(mpz_ptr next, mpz_srcptr last, mpz_srcptr older, unsigned long k) {
    (void)older;
    const unsigned long exponent = 100000;
    mpz_mul_ui(next, last, exponent + 1 - k);
    mpz_divexact_ui(next, next, k);
}

/* A series as a formula, and as a recurrence. */
typedef struct {
    const char *name;
    const char *text;
    uint32_t flags;
    recurrence_step step;
} sequence;

static const char apery_equation[] =
    "x^2*(1 - 34x + x^2)*A''' + 3x*(1 - 51x + 2x^2)*A'' + (1 - 112x + 7x^2)*A' + (x - 5)*A = 0; A(0) = 1";

static const sequence sequences[] = {
    {"Fibonacci numbers", "1/(1 - x - x^2)", 0, step_fibonacci},
    {"Catalan numbers", "C = 1 + x*C^2", 0, step_catalan},
    {"central Delannoy numbers", "1/sqrt(1 - 6x + x^2)", 0, step_delannoy},
    {"trinomial coefficients", "(1 + x + x^2)^5000", 0, step_trinomial},
    {"squares of central binomials", "hypergeom([1/2, 1/2], [1], 16*x)", 0, step_central_squares},
    {"derangements", "exp(-x)/(1 - x)", FASTEXP_FORMULA_EGF, step_derangements},
    {"involutions", "exp(x + x^2/2)", FASTEXP_FORMULA_EGF, step_involutions},
    {"Apery's numbers", apery_equation, 0, step_apery},
};

/* ==== All terms ==== */

/* A loop that keeps EXACT_TERMS terms. Its array is null before the first run. */
typedef struct {
    recurrence_step step;
    mpz_t *terms;
} table_loop;

static void table_loop_free(table_loop *loop) {
    if (!loop->terms) return;
    for (size_t k = 0; k < EXACT_TERMS; k++) mpz_clear(loop->terms[k]);
    free(loop->terms);
}

/* Each run frees the previous result and allocates a new one, as a run of fastexp does. */
static void run_table_loop(void *state) {
    table_loop *loop = state;
    table_loop_free(loop);
    mpz_t *terms = allocate(EXACT_TERMS, sizeof *terms);
    mpz_t zero;
    mpz_init(zero);
    mpz_init_set_ui(terms[0], 1);
    for (size_t k = 1; k < EXACT_TERMS; k++) {
        mpz_srcptr older = k == 1 ? zero : terms[k - 2];
        mpz_init(terms[k]);
        loop->step(terms[k], terms[k - 1], older, k);
    }
    mpz_clear(zero);
    loop->terms = terms;
}

static void compare_exactly(const sequence *series) {
    exact_text call = exact_text_new(request_for(series->text, EXACT_TERMS, 0, series->flags));
    table_loop loop = {.step = series->step};
    timing times = race_pair(runner_new(run_exact_text, &call), runner_new(run_table_loop, &loop));
    for (size_t k = 0; k < EXACT_TERMS; k++) check_whole_term(&call, k, loop.terms[k]);
    print_times(series->name, EXACT_TERMS, times, "GMP");
    table_loop_free(&loop);
    exact_text_free(&call);
}

/* Races the formula with an exponential, and checks its first terms against the exact loop. */
static void compare_modulo_prime(const sequence *series) {
    modular_text call = modular_text_new(request_for(series->text, MODULAR_TERMS, 0, series->flags));
    timing times = race_with_exp(&call);

    table_loop loop = {.step = series->step};
    run_table_loop(&loop);
    for (size_t k = 0; k < EXACT_TERMS; k++) {
        uint64_t expected = mpz_fdiv_ui(loop.terms[k], P30);
        check_term(call.out[k] == expected, series->text, k);
    }

    print_times(series->name, MODULAR_TERMS, times, "exp");
    table_loop_free(&loop);
    modular_text_free(&call);
}

/* ==== One far term, exactly ==== */

typedef struct {
    sequence series;
    size_t index;
} far_term;

static const far_term far_terms[] = {
    {{"Motzkin number", "M = 1 + x*M + x^2*M^2", 0, step_motzkin}, 100000},
    {{"coefficient of (1 + x)^100000", "(1 + x)^100000", 0, step_binomial}, 50000},
};

static fastexp_request request_for_term(const char *text, size_t index, uint32_t flags) {
    fastexp_request request = request_for(text, 1, 0, flags);
    request.first = index;
    return request;
}

static exact_text far_call_new(const far_term *term) {
    return exact_text_new(request_for_term(term->series.text, term->index, term->series.flags));
}

/* A loop that keeps only the last terms. */
typedef struct {
    const far_term *term;
    mpz_t result;
} far_loop;

static void run_far_loop(void *state) {
    far_loop *loop = state;
    mpz_t older;
    mpz_t last;
    mpz_t next;
    mpz_init(older);
    mpz_init_set_ui(last, 1);
    mpz_init(next);
    for (size_t k = 1; k <= loop->term->index; k++) {
        loop->term->series.step(next, last, older, k);
        mpz_swap(older, last);
        mpz_swap(last, next);
    }
    mpz_swap(loop->result, last);
    mpz_clear(older);
    mpz_clear(last);
    mpz_clear(next);
}

static void compare_far_term(const far_term *term) {
    exact_text call = far_call_new(term);
    far_loop loop = {.term = term};
    mpz_init(loop.result);
    timing times = race_pair(runner_new(run_exact_text, &call), runner_new(run_far_loop, &loop));
    check_whole_term(&call, 0, loop.result);
    print_times(term->series.name, term->index, times, "GMP");
    mpz_clear(loop.result);
    exact_text_free(&call);
}

/* ==== One far term, to 20 digits ==== */

enum { APERY_INDEX = 1000000, APERY_DIGITS = 20, LOOP_BITS = 128 };
#define APERY_TOLERANCE 1e-20

static const char rounded_apery_name[] = "Apery's number to 20 digits";

/* A call of fastexp whose result is the mantissa times 2^exponent. */
typedef struct {
    fastexp_int_ctx *ctx;
    fastexp_ints *mantissa;
    int64_t exponent;
} rounded_call;

static rounded_call rounded_call_new(void) {
    rounded_call call = {0};
    check(fastexp_int_ctx_new(&call.ctx));
    return call;
}

static void run_rounded_apery(void *state) {
    rounded_call *call = state;
    fastexp_ints_free(call->mantissa);
    fastexp_request request = request_for_term(apery_equation, APERY_INDEX, 0);
    size_t bits = fastexp_expand_bits(APERY_DIGITS);
    fastexp_why why;
    fastexp_status status =
        fastexp_expand_real(call->ctx, &call->mantissa, &call->exponent, bits, NULL, &request, NULL, 0, &why);
    check_formula(status, apery_equation, &why);
}

/* The state is an mpfr_t, which receives the term. Apery's numbers are the solution of their recurrence that
 * grows fastest, so the loop is stable. */
static void run_mpfr_apery(void *state) {
    mpfr_ptr last = state;
    mpfr_t older;
    mpfr_t next;
    mpfr_init2(older, LOOP_BITS);
    mpfr_init2(next, LOOP_BITS);
    mpfr_set_ui(older, 0, MPFR_RNDN);
    mpfr_set_ui(last, 1, MPFR_RNDN);
    for (unsigned long k = 1; k <= APERY_INDEX; k++) {
        /* The product of the first two factors would overflow a word. */
        mpfr_mul_ui(next, last, 2 * k - 1, MPFR_RNDN);
        mpfr_mul_ui(next, next, 17 * k * (k - 1) + 5, MPFR_RNDN);
        mpfr_mul_ui(older, older, cube_of(k - 1), MPFR_RNDN);
        mpfr_sub(next, next, older, MPFR_RNDN);
        mpfr_div_ui(next, next, cube_of(k), MPFR_RNDN);
        mpfr_swap(older, last);
        mpfr_swap(last, next);
    }
    mpfr_clear(older);
    mpfr_clear(next);
}

static double relative_error(const rounded_call *call, mpfr_srcptr expected) {
    mpz_t mantissa = {0};
    view_term(mantissa, call->mantissa, 0);
    mpfr_t error;
    mpfr_init2(error, LOOP_BITS);
    mpfr_set_z_2exp(error, mantissa, call->exponent, MPFR_RNDN);
    mpfr_sub(error, error, expected, MPFR_RNDN);
    mpfr_div(error, error, expected, MPFR_RNDN);
    mpfr_abs(error, error, MPFR_RNDN);
    double rounded = mpfr_get_d(error, MPFR_RNDN);
    mpfr_clear(error);
    return rounded;
}

static void compare_rounded_apery(void) {
    rounded_call call = rounded_call_new();
    mpfr_t expected;
    mpfr_init2(expected, LOOP_BITS);
    timing times = race_pair(runner_new(run_rounded_apery, &call), runner_new(run_mpfr_apery, expected));
    check_term(relative_error(&call, expected) <= APERY_TOLERANCE, apery_equation, APERY_INDEX);
    print_times(rounded_apery_name, APERY_INDEX, times, "MPFR");
    mpfr_clear(expected);
    fastexp_ints_free(call.mantissa);
    fastexp_int_ctx_free(call.ctx);
}

/* ==== The sections ==== */

void section_recurrences(void) {
    puts("the first n terms, exactly");
    for (size_t i = 0; i < COUNT(sequences); i++) compare_exactly(&sequences[i]);
    puts("the first n terms, modulo 998244353");
    for (size_t i = 0; i < COUNT(sequences); i++) compare_modulo_prime(&sequences[i]);
    puts("term n alone");
    for (size_t i = 0; i < COUNT(far_terms); i++) compare_far_term(&far_terms[i]);
    compare_rounded_apery();
}

/* Prints by how much one run raises the peak of memory. The figure includes the code that the run loads. */
static void print_far_peak(const char *name, size_t index, runner call) {
    double before = peak_bytes();
    call.run(call.state);
    printf("%-48s n %-8zu %8.1f MB\n", name, index, 1e-6 * (peak_bytes() - before));
}

void section_far_memory(void) {
    puts("peak memory for term n alone");
    for (size_t i = 0; i < COUNT(far_terms); i++) {
        const far_term *term = &far_terms[i];
        exact_text call = far_call_new(term);
        IN_CHILD(print_far_peak(term->series.name, term->index, runner_new(run_exact_text, &call)));
        exact_text_free(&call);
    }
    rounded_call call = rounded_call_new();
    IN_CHILD(print_far_peak(rounded_apery_name, APERY_INDEX, runner_new(run_rounded_apery, &call)));
    fastexp_int_ctx_free(call.ctx);
}

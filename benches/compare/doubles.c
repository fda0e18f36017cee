/* Everyday jobs in doubles: two variables, tails, filters, powers and batches. */
#include "bench.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* The library promises a relative error of 1e-10, and a yardstick may be as far off. */
#define TOLERANCE 2e-10

/* Ends the program unless each term is within the tolerance of the expected one. A term may also be off by
 * `slack`, which allows for underflow, or for a yardstick whose terms cancel. */
static void check_close(const char *job, const double *terms, const double *expected, size_t n,
                        double slack) {
    for (size_t k = 0; k < n; k++) {
        double error = fabs(terms[k] - expected[k]);
        check_term(error <= TOLERANCE * fabs(expected[k]) + slack, job, k);
    }
}

/* Returns random numbers between `low` and `high`. */
static double *random_doubles(size_t count, double low, double high) {
    double *numbers = allocate(count, sizeof *numbers);
    for (size_t k = 0; k < count; k++) numbers[k] = low + (high - low) * ldexp(random_mantissa(), -53);
    return numbers;
}

/* Returns the chances of claims of size 0 to len - 1. No claim has size 0, and the tail is heavy. */
static double *claim_chances(size_t len) {
    double *chances = allocate(len, sizeof *chances);
    double total = 0;
    chances[0] = 0;
    for (size_t k = 1; k < len; k++) {
        chances[k] = pow(1 + (double)k / 50, -3.5);
        total += chances[k];
    }
    for (size_t k = 1; k < len; k++) chances[k] /= total;
    return chances;
}

/* ==== Two variables, beside a text of the same shape modulo a prime ==== */

enum { SIDE = 300, CELLS = SIDE * SIDE };

/* Returns the coefficient of x^i y^j, from the input f and from the coefficients before it in the table. Long
 * doubles keep the smallest coefficients from underflowing. */
typedef long double (*cell_rule)(long double (*table)[SIDE], size_t i, size_t j, const double *f);

/* The series A = 1/(1 - 0.3x - 0.4y) satisfies A = 1 + 0.3xA + 0.4yA. */
static long double negative_multinomial(long double (*table)[SIDE], size_t i, size_t j, const double *f) {
    (void)f;
    if (i == 0 && j == 0) return 1;
    long double above = i > 0 ? table[i - 1][j] : 0;
    long double left = j > 0 ? table[i][j - 1] : 0;
    return 0.3L * above + 0.4L * left;
}

/* The series A = exp(3x + 4y + 2xy - 9) has the derivative (3 + 2y)A in x. */
static long double bivariate_poisson(long double (*table)[SIDE], size_t i, size_t j, const double *f) {
    (void)f;
    if (i == 0 && j == 0) return expl(-9);
    if (i == 0) return 4 * table[0][j - 1] / j;
    long double diagonal = j > 0 ? table[i - 1][j - 1] : 0;
    return (3 * table[i - 1][j] + 2 * diagonal) / i;
}

/* The series A = exp(5yf - 5) has the derivative 5fA in y. */
static long double total_and_count(long double (*table)[SIDE], size_t i, size_t j, const double *f) {
    if (j == 0) return i == 0 ? expl(-5) : 0;
    long double sum = 0;
    for (size_t k = 1; k <= i; k++) sum += f[k] * table[i - k][j - 1];
    return 5 * sum / j;
}

typedef struct {
    const char *text;
    /* This text lacks the constant term of an exponent, which has no exponential modulo a prime. */
    const char *modular_text;
    cell_rule rule;
} table_job;

static const table_job table_jobs[] = {
    {"1/(1 - 0.3x - 0.4y)", "1/(1 - 0.3x - 0.4y)", negative_multinomial},
    {"exp(3(x - 1) + 4(y - 1) + 2(x*y - 1))", "exp(3x + 4y + 2x*y)", bivariate_poisson},
    {"exp(5*(y*f - 1))", "exp(5*y*f)", total_and_count},
};

static void check_table(const table_job *job, const double *terms, const double *f) {
    long double (*table)[SIDE] = allocate(SIDE, sizeof *table);
    double *expected = allocate(CELLS, sizeof *expected);
    for (size_t i = 0; i < SIDE; i++) {
        for (size_t j = 0; j < SIDE; j++) {
            table[i][j] = job->rule(table, i, j, f);
            expected[i * SIDE + j] = (double)table[i][j];
        }
    }
    check_close(job->text, terms, expected, CELLS, DBL_MIN);
    free(table);
    free(expected);
}

static fastexp_request table_request(const char *text) {
    fastexp_request request = request_for(text, SIDE, SIDE, 0);
    request.variables = "x,y";
    return request;
}

static void compare_table(const table_job *job) {
    double *chances = claim_chances(SIDE);
    const fastexp_named_f64 float_input = {.name = "f", .terms = chances, .len = SIDE};
    float_text ours = float_text_new(table_request(job->text));
    ours.inputs = &float_input;
    ours.input_count = 1;

    uint64_t residues[SIDE] = {0};
    for (size_t k = 1; k < SIDE; k++) residues[k] = random_word() % P50;
    const fastexp_named_u64 modular_input = {.name = "f", .terms = residues, .len = SIDE};
    modular_text theirs = text_modulo(P50, table_request(job->modular_text));
    theirs.inputs = &modular_input;
    theirs.input_count = 1;

    timing times = race_briefly(runner_new(run_float_text, &ours), runner_new(run_modular_text, &theirs));
    check_table(job, ours.out, chances);
    print_times(job->text, SIDE, times, "modular");

    float_text_free(&ours);
    modular_text_free(&theirs);
    free(chances);
}

/* ==== Calls on arrays ==== */

/* The arguments of a function on arrays. The caller owns the inputs, and sets those that its runner reads. */
typedef struct {
    fastexp_float_ctx *ctx;
    double *out;
    size_t n;
    const double *a;
    size_t a_len;
    const double *b;
    size_t b_len;
    double exponent;
} array_call;

static array_call array_call_new(size_t n, const double *a, size_t a_len) {
    array_call call = {.n = n, .a = a, .a_len = a_len};
    call.out = allocate(n, sizeof *call.out);
    check(fastexp_float_ctx_new(&call.ctx, 0));
    return call;
}

static void array_call_free(array_call *call) {
    fastexp_float_ctx_free(call->ctx);
    free(call->out);
}

static void run_exp(void *state) {
    const array_call *call = state;
    check(fastexp_exp_f64(call->ctx, call->out, call->n, call->a, call->a_len));
}

/* ==== The tail of a compound Poisson distribution, beside an exponential of four times the length ==== */

static void compare_tail(void) {
    const char *const text = "(G(1) - G)/(1 - x); G = exp(40*(f - 1))";
    const double rate = 40;
    const size_t n = POW2(16);
    double *chances = claim_chances(n);
    const fastexp_named_f64 input = {.name = "f", .terms = chances, .len = n};
    float_text ours = float_text_new(request_for(text, n, 0, 0));
    ours.inputs = &input;
    ours.input_count = 1;

    double *h = allocate(n, sizeof *h);
    h[0] = -rate;
    for (size_t k = 1; k < n; k++) h[k] = rate * chances[k];
    array_call theirs = array_call_new(4 * n, h, n);

    timing times = race_briefly(runner_new(run_float_text, &ours), runner_new(run_exp, &theirs));
    /* Sums from the far end turn the chances into tails. A total of 4n or more is too rare to matter. */
    double *tails = theirs.out;
    for (size_t k = theirs.n - 1; k > 0; k--) tails[k - 1] += tails[k];
    check_close(text, ours.out, tails + 1, n, 0);
    print_times(text, n, times, "exp, 4n");

    float_text_free(&ours);
    array_call_free(&theirs);
    free(chances);
    free(h);
}

/* ==== Filters, beside plain loops ==== */

enum { SIGNAL_TERMS = 500000, MAX_FILTER_TERMS = 9 };
/* A plain loop has about the same error in every term, so a term near a change of sign has few digits. */
#define FILTER_SLACK 1e-8

static void run_div(void *state) {
    const array_call *call = state;
    check(fastexp_div_f64(call->ctx, call->out, call->n, call->a, call->a_len, call->b, call->b_len));
}

/* Divides by a b that starts with 1, in the transposed direct form II, as SciPy's lfilter does. */
static void run_div_loop(void *state) {
    const array_call *call = state;
    double delays[MAX_FILTER_TERMS] = {0};
    for (size_t k = 0; k < call->n; k++) {
        double term = call->a[k] + delays[0];
        for (size_t j = 1; j < call->b_len; j++) delays[j - 1] = delays[j] - call->b[j] * term;
        call->out[k] = term;
    }
}

static void run_mul(void *state) {
    const array_call *call = state;
    check(fastexp_mul_f64(call->ctx, call->out, call->n, call->a, call->a_len, call->b, call->b_len));
}

/* Multiplies by a b of three terms, in a loop that the compiler vectorises. */
static void run_mul_loop(void *state) {
    const array_call *call = state;
    const double *a = call->a;
    const double *b = call->b;
    double *restrict out = call->out;
    out[0] = b[0] * a[0];
    out[1] = b[0] * a[1] + b[1] * a[0];
    for (size_t k = 2; k < call->n; k++) out[k] = b[0] * a[k] + b[1] * a[k - 1] + b[2] * a[k - 2];
}

typedef struct {
    const char *name;
    void (*run_ours)(void *state);
    void (*run_loop)(void *state);
    size_t len;
    double terms[MAX_FILTER_TERMS];
} filter_job;

/* The divisors of 5 and 9 terms belong to Butterworth low-pass filters. */
static const filter_job filter_jobs[] = {
    {"a signal over 2 terms", run_div, run_div_loop, 2, {1, -0.9}},
    {"a signal over 5 terms", run_div, run_div_loop, 5, {1, -2.369513, 2.313988, -1.054665, 0.187379}},
    {"a signal over 9 terms", run_div, run_div_loop, 9,
     {1, -4.784515, 10.445041, -13.457720, 11.129331, -6.025260, 2.079274, -0.417217, 0.037200}},
    {"a signal times 3 terms", run_mul, run_mul_loop, 3, {0.3, 0.5, 0.2}},
};

static array_call filter_call_new(const filter_job *job, const double *samples) {
    array_call call = array_call_new(SIGNAL_TERMS, samples, SIGNAL_TERMS);
    call.b = job->terms;
    call.b_len = job->len;
    return call;
}

static void compare_filter(const filter_job *job) {
    double *samples = random_doubles(SIGNAL_TERMS, -1, 1);
    array_call ours = filter_call_new(job, samples);
    array_call theirs = filter_call_new(job, samples);

    timing times = race_briefly(runner_new(job->run_ours, &ours), runner_new(job->run_loop, &theirs));
    check_close(job->name, ours.out, theirs.out, SIGNAL_TERMS, FILTER_SLACK);
    print_times(job->name, SIGNAL_TERMS, times, "loop");

    array_call_free(&ours);
    array_call_free(&theirs);
    free(samples);
}

/* ==== Powers of a dense series with signs, beside its exponential ==== */

enum { POWER_TERMS = 250000, CHECKED_POWER_TERMS = 2000 };
#define POWER_SLACK 1e-16

static void run_pow(void *state) {
    const array_call *call = state;
    check(fastexp_pow_f64(call->ctx, call->out, call->n, call->a, call->a_len, call->exponent));
}

/* Checks the first terms of a power against Miller's recurrence. The base starts with 1. */
static void check_power(const char *job, const array_call *call) {
    double expected[CHECKED_POWER_TERMS] = {1};
    for (size_t k = 1; k < CHECKED_POWER_TERMS; k++) {
        long double sum = 0;
        for (size_t j = 1; j <= k; j++) {
            long double weight = (long double)call->exponent * j - (k - j);
            sum += weight * call->a[j] * expected[k - j];
        }
        expected[k] = (double)(sum / k);
    }
    check_close(job, call->out, expected, CHECKED_POWER_TERMS, POWER_SLACK);
}

static void compare_power(const char *job, double exponent) {
    /* The constant term outweighs all others together, so the series has no zero in the unit disc. */
    double *base = random_doubles(POWER_TERMS, -1, 1);
    base[0] = 1;
    for (size_t k = 1; k < POWER_TERMS; k++) base[k] /= (double)((k + 1) * (k + 1));
    array_call ours = array_call_new(POWER_TERMS, base, POWER_TERMS);
    ours.exponent = exponent;
    array_call theirs = array_call_new(POWER_TERMS, base, POWER_TERMS);

    timing times = race_briefly(runner_new(run_pow, &ours), runner_new(run_exp, &theirs));
    check_power(job, &ours);
    print_times(job, POWER_TERMS, times, "exp");

    array_call_free(&ours);
    array_call_free(&theirs);
    free(base);
}

/* ==== A batch of exponentials, beside a call for each row ==== */

enum { BATCH_ROWS = 2000, ROW_TERMS = 16, BATCH_TERMS = BATCH_ROWS * ROW_TERMS };
/* A term that is far smaller than its neighbours is promised fewer digits. */
#define BATCH_SLACK 1e-10

static void run_batch(void *state) {
    const array_call *call = state;
    check(fastexp_exp_batch_f64(call->ctx, call->out, ROW_TERMS, call->a, ROW_TERMS, BATCH_ROWS));
}

static void run_each_row(void *state) {
    const array_call *call = state;
    for (size_t start = 0; start < BATCH_TERMS; start += ROW_TERMS)
        check(fastexp_exp_f64(call->ctx, call->out + start, ROW_TERMS, call->a + start, ROW_TERMS));
}

/* The terms of the rows lie between `low` and 1. */
static void compare_batch(const char *job, double low) {
    double *rows = random_doubles(BATCH_TERMS, low, 1);
    array_call ours = array_call_new(BATCH_TERMS, rows, BATCH_TERMS);
    array_call theirs = array_call_new(BATCH_TERMS, rows, BATCH_TERMS);

    timing times = race_briefly(runner_new(run_batch, &ours), runner_new(run_each_row, &theirs));
    check_close(job, ours.out, theirs.out, BATCH_TERMS, BATCH_SLACK);
    print_times(job, ROW_TERMS, times, "each row");

    array_call_free(&ours);
    array_call_free(&theirs);
    free(rows);
}

void section_doubles(void) {
    puts("in two variables, with n rows of n terms");
    for (size_t i = 0; i < COUNT(table_jobs); i++) compare_table(&table_jobs[i]);
    puts("in one variable");
    compare_tail();
    for (size_t i = 0; i < COUNT(filter_jobs); i++) compare_filter(&filter_jobs[i]);
    compare_power("the square root of a series with signs", 0.5);
    compare_power("a series with signs to the power -1.7", -1.7);
    compare_batch("exp of 2000 rows without signs", 0);
    compare_batch("exp of 2000 rows with signs", -1);
}

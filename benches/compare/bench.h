/* What the sections of the side-by-side benchmark share. */
#ifndef BENCH_H
#define BENCH_H

#include <fastexp.h>
#include <gmp.h>
#include <stdbool.h>

/* P30, P50 and GOLDILOCKS are Fourier primes. The other moduli are plain primes. */
#define P30 UINT64_C(998244353)
#define P1E9 UINT64_C(1000000007)
#define P50 UINT64_C(1108307720798209)
#define P61 ((UINT64_C(1) << 61) - 1)
#define P64 (UINT64_MAX - 58)
#define GOLDILOCKS UINT64_C(0xffffffff00000001)

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define POW2(k) ((size_t)1 << (k))

/* ==== race.c ==== */

/* Something to time. */
typedef struct {
    void (*run)(void *state);
    void *state;
    /* The time of one run, which a race sets. */
    double seconds;
} runner;

/* The seconds of one run of fastexp, and of what it is compared with. */
typedef struct {
    double ours;
    double theirs;
} timing;

/* How long a race goes on for each runner, once it has its fewest rounds. A section may change it. */
extern double race_seconds;
#define DEFAULT_RACE_SECONDS 0.3

/* Returns the time on a monotonic clock. */
double seconds_now(void);
runner runner_new(void (*run)(void *), void *state);
/* Times the runners in turn, round after round, and leaves in each its median time. */
void race(runner *runners, size_t count);
timing race_pair(runner ours, runner theirs);
/* Races two runners, unless one run of each takes longer than race_seconds. Then it returns those times. */
timing race_briefly(runner ours, runner theirs);
/* Returns the time of the first runner over the time of the second. */
double time_ratio(runner first, runner second);

/* ==== call.c ==== */

typedef enum {
    EXP,
    EXP_EXPINV,
    MUL,
    MUL_LOW,
    INV,
    DIV,
    LOG,
    POW,
    CUBE,
    POLY_FROM_POWER_SUMS,
    POWER_SUMS,
    SQRT,
    INVSQRT,
    COMPOSE,
    REVERT,
    /* SIN to ATANH are in the order of the FASTEXP_FUNCTION_ values. */
    SIN,
    COS,
    TAN,
    SINH,
    COSH,
    TANH,
    ASIN,
    ATAN,
    ASINH,
    ATANH,
    /* FLINT has no such function. */
    SOLVE_ODE,
    FUNCTION_COUNT
} function;

extern const char *const function_names[FUNCTION_COUNT];

/* One call of a modular function with its random inputs, for either library. */
typedef struct {
    function f;
    uint64_t modulus;
    /* The terms of the result, and of each input. */
    size_t n;
    size_t len;
    uint64_t *a;
    uint64_t *b;
    uint64_t *out;
    fastexp_ctx *ctx;
} modular_call;

modular_call call_new(function f, uint64_t modulus, size_t n, size_t len, uint32_t algorithm);
/* Returns a call with inputs of n terms, for which the library picks the algorithm. */
modular_call dense_call(function f, uint64_t modulus, size_t n);
void call_free(modular_call *call);
/* Returns how many words a call writes. */
size_t call_outputs(const modular_call *call);
/* The state of these two runners is a modular_call. */
void run_fastexp(void *state);
void run_flint(void *state);

/* ==== speed.c ==== */

/* Races both libraries on one input, and checks that they agree. */
timing time_both(function f, uint64_t modulus, size_t n, size_t len, uint32_t algorithm);

/* ==== texts.c ==== */

/* Ends the program with the library's reason if a formula was refused. */
void check_formula(fastexp_status status, const char *text, const fastexp_why *why);
/* Ends the program unless term k of a formula is right. */
void check_term(bool is_right, const char *text, size_t k);
/* Prints the time of fastexp, the time of the yardstick, and the first over the second. */
void print_times(const char *job, size_t n, timing times, const char *yardstick);

/* An exact call of a formula, with its latest result. The caller may set the inputs, and owns them. */
typedef struct {
    fastexp_request request;
    const fastexp_named_int *inputs;
    size_t input_count;
    fastexp_int_ctx *ctx;
    fastexp_ints *numerators;
    fastexp_ints *denominators;
} exact_text;

exact_text exact_text_new(fastexp_request request);
void exact_text_free(exact_text *call);
/* The state is an exact_text. Each run frees the previous result. */
void run_exact_text(void *state);
/* Makes `view` a read-only alias of term k, and returns it. A view is neither initialised nor cleared. */
mpz_srcptr view_term(mpz_ptr view, const fastexp_ints *terms, size_t k);
/* Ends the program unless term k of the result is the expected whole number. */
void check_whole_term(const exact_text *call, size_t k, mpz_srcptr expected);

/* A modular call of a formula, with its latest result. The caller may set the inputs, and owns them. */
typedef struct {
    fastexp_request request;
    const fastexp_named_u64 *inputs;
    size_t input_count;
    fastexp_ctx *ctx;
    uint64_t *out;
} modular_text;

modular_text text_modulo(uint64_t modulus, fastexp_request request);
/* Returns a call modulo P30. */
modular_text modular_text_new(fastexp_request request);
void modular_text_free(modular_text *call);
/* The state is a modular_text. */
void run_modular_text(void *state);
/* Races a formula with the exponential of a dense series that is as long as the formula's result. */
timing race_with_exp(modular_text *call);

/* A call of a formula in doubles, with its latest result. The caller may set the inputs, and owns them. */
typedef struct {
    fastexp_request request;
    const fastexp_named_f64 *inputs;
    size_t input_count;
    fastexp_float_ctx *ctx;
    double *out;
} float_text;

float_text float_text_new(fastexp_request request);
void float_text_free(float_text *call);
/* The state is a float_text. */
void run_float_text(void *state);

/* ==== Peaks of memory ==== */

/* Returns the most memory that this process has held. Each peak is measured in a child, which starts
 * afresh. */
double peak_bytes(void);
/* Forks, and returns true in the child. The parent returns false once the child has ended. */
bool fork_and_wait(void);
#define IN_CHILD(statement)                                                                                  \
    do {                                                                                                     \
        if (fork_and_wait()) {                                                                               \
            statement;                                                                                       \
            exit(EXIT_SUCCESS);                                                                              \
        }                                                                                                    \
    } while (0)
void print_equation_peaks(void);
void print_integer_peaks(void);

/* ==== float.c ==== */

/* Returns a dot product, summed in four vector accumulators. */
double dot(const double *x, const double *y, size_t len);

/* ==== support.c ==== */

/* Ends the program if a call has failed. */
void check(fastexp_status status);
/* Returns an array whose pages are already mapped, or ends the program. */
void *allocate(size_t count, size_t size);
/* Returns the next word of a fixed pseudo-random sequence. */
uint64_t random_word(void);
/* Returns a random whole number below 2^53. */
double random_mantissa(void);
/* Orders two doubles for qsort. */
int compare_doubles(const void *a, const void *b);
fastexp_request request_for(const char *text, size_t n, size_t columns, uint32_t flags);

/* ==== The sections, which main.c lists ==== */

void section_exp(void);
void section_grid(void);
void section_batches(void);
void section_algebraic(void);
void section_polynomials(void);
void section_long_polynomials(void);
void section_integers(void);
void section_large_integers(void);
void section_formulas(void);
void section_equations(void);
void section_rationals(void);
void section_methods(void);
void section_rows(void);
void section_recurrences(void);
void section_far_memory(void);
void section_ranges(void);
void section_small_integers(void);
void section_short_calls(void);
void section_digits(void);
void section_cancel(void);
void section_precision(void);
void section_small(void);
void section_paper(void);
void section_functions(void);
void section_lengths(void);
void section_crossovers(void);
void section_curves(void);
void section_first_call(void);
void section_memory(void);
void section_threads(void);
void section_growth(void);
void section_float(void);
void section_float_lengths(void);
void section_float_patterns(void);
void section_checked(void);
void section_doubles(void);
void section_real_functions(void);

#endif

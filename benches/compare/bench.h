/* What the sections of the side-by-side benchmark share. */
#ifndef BENCH_H
#define BENCH_H

#include <fastexp.h>
#include <stdbool.h>

#define P30 UINT64_C(998244353)
#define P1E9 UINT64_C(1000000007)
#define P50 UINT64_C(1108307720798209)
#define P61 ((UINT64_C(1) << 61) - 1)
#define P64 (UINT64_MAX - 58)
#define GOLDILOCKS UINT64_C(0xffffffff00000001)

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define POW2(k) ((size_t)1 << (k))

/* Something to time. */
typedef struct {
    void (*run)(void *);
    void *state;
    double seconds;
} runner;

/* Times the runners in turn, round after round, and leaves in each its median time. */
void race(runner *runners, size_t count);
/* How long a race goes on for each runner, once it has its fewest rounds. */
#define RACE_SECONDS 0.3
extern double race_seconds;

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
    /* In the order of the FASTEXP_FUNCTION_ values. */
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
    /* FLINT has none of those below. */
    SOLVE_ODE,
    FUNCTION_COUNT
} function;

extern const char *const function_names[FUNCTION_COUNT];

/* One call with its random input, for either library. */
typedef struct {
    function f;
    uint64_t modulus;
    size_t n, len;
    uint64_t *a, *b, *out;
    fastexp_ctx *ctx;
} call;

call call_new(function f, uint64_t modulus, size_t n, size_t len, uint32_t algorithm);
void call_free(call *c);
size_t call_outputs(const call *c);
/* Each takes a call. */
void run_fastexp(void *state);
void run_flint(void *state);

fastexp_request request_for(const char *text, size_t n, size_t columns, uint32_t flags);

typedef struct {
    double ours, theirs;
} timing;

/* Races both libraries on one input, and checks that they agree. */
timing time_both(function f, uint64_t modulus, size_t n, size_t len, uint32_t algorithm);
/* Prints the speed over FLINT's of every combination, then the worst. */
void print_grid(const function *functions, size_t function_count, const uint64_t *moduli,
                size_t modulus_count, const size_t *lengths, size_t length_count);

/* The most memory that this process has held. A child starts afresh, so each peak is measured in one. */
double peak_bytes(void);
bool is_child(void);
#define IN_CHILD(statement)                                                                                  \
    do {                                                                                                     \
        if (is_child()) {                                                                                    \
            statement;                                                                                       \
            exit(EXIT_SUCCESS);                                                                              \
        }                                                                                                    \
    } while (0)
void print_equation_peaks(void);
void print_integer_peaks(void);

/* In four vector accumulators. */
double dot(const double *x, const double *y, size_t len);

void check(fastexp_status status);
void *allocate(size_t count, size_t size);
uint64_t random_word(void);

void section_exp(void);
void section_grid(void);
void section_algebraic(void);
void section_integers(void);
void section_large_integers(void);
void section_formulas(void);
void section_equations(void);
void section_rationals(void);
void section_methods(void);
void section_rows(void);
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

#endif

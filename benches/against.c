/* This build beside an earlier one, in one process: `against EARLIER.so THIS.so [FUNCTION...]`. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fastexp.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
/* Looks up a function in a library, with the type that the header gives it. */
#define LOOK_UP(library, name) ((__typeof__(&name))need(dlsym(library, #name), #name))

typedef enum { EXP, LOG, INV, DIV, MUL, SQRT, INVSQRT, POW, BATCH, EQUATION, FUNCTIONS } function;

/* The name of the equation is also its text. */
static const char *const names[FUNCTIONS] = {"exp",  "log",      "inv", "div",       "mul",
                                             "sqrt", "pow -1/2", "pow", "exp_batch", "T = x*exp(T)"};
static const uint64_t moduli[] = {998244353, 1000000007, 2013265921, UINT64_C(1108307720798209),
                                  UINT64_MAX - 58};
static const size_t timed_lengths[] = {4, 16, 128, 1024, 1 << 14, 1 << 16, 1 << 18, 500000};
/* A batch has this many terms in all, in rows of each of these lengths. */
enum { BATCH_TERMS = 1 << 16 };
static const size_t row_lengths[COUNT(timed_lengths)] = {4, 8, 16, 32, 64, 128, 256, 512};
static const uint64_t large_exponent = UINT64_C(1000000000000000009);
static const size_t peak_lengths[] = {1 << 16, 1 << 18, 500000};

enum { MIN_ROUNDS = 9, MAX_ROUNDS = 99 };
/* Past the fewest rounds, a comparison ends after this long. */
#define MAX_SECONDS 2.0
/* A short call is repeated for this long, so that the clock resolves it. */
#define MIN_TIMED_SECONDS 1e-3

/* The handles of the two builds, from dlopen. */
typedef struct {
    void *earlier;
    void *current;
} library_pair;

typedef struct {
    void *library;
    function f;
    /* The terms in all, and in each row. Only a batch has several rows. */
    size_t n;
    size_t row_len;
    fastexp_ctx *ctx;
    /* The input has 2n terms. Its upper half is a second factor, or a dividend. */
    uint64_t *a;
    uint64_t *out;
} library_call;

static _Noreturn void fail_to_get(const char *what) {
    fprintf(stderr, "Cannot get %s.\n", what);
    exit(EXIT_FAILURE);
}

/* Returns the pointer, or ends the program if it is null. */
static void *need(void *pointer, const char *what) {
    if (!pointer) fail_to_get(what);
    return pointer;
}

static void check(fastexp_status status) {
    if (status == FASTEXP_OK) return;
    fprintf(stderr, "A call failed with status %d.\n", (int)status);
    exit(EXIT_FAILURE);
}

static double seconds_now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Takes a step of Marsaglia's xorshift generator. */
static uint64_t next_random(uint64_t state) {
    state ^= state << 13;
    state ^= state >> 7;
    state ^= state << 17;
    return state;
}

/* Returns a call whose random input does not depend on the library. */
static library_call call_new(void *library, function f, uint64_t modulus, size_t row_len) {
    size_t n = f == BATCH ? BATCH_TERMS : row_len;
    library_call call = {.library = library, .f = f, .n = n, .row_len = row_len};
    call.a = need(malloc(2 * n * sizeof *call.a), "memory");
    call.out = need(malloc(n * sizeof *call.out), "memory");
    uint64_t state = 2009;
    for (size_t k = 0; k < 2 * n; k++) {
        state = next_random(state);
        call.a[k] = state % modulus;
    }
    /* Writing to the output maps its pages, so that they do not count towards the peak of a call. */
    memcpy(call.out, call.a, n * sizeof *call.out);
    for (size_t k = 0; k < n; k += row_len) call.a[k] = f == EXP || f == BATCH ? 0 : 1;
    check(LOOK_UP(library, fastexp_ctx_new)(&call.ctx, modulus, 0));
    return call;
}

static void call_free(library_call *call) {
    LOOK_UP(call->library, fastexp_ctx_free)(call->ctx);
    free(call->a);
    free(call->out);
}

/* Returns the mean seconds of a call. The function is looked up before the clock starts. */
static double time_call(const library_call *call, size_t repeats) {
    const uint64_t *a = call->a;
    size_t n = call->row_len;
    double start = 0;
#define REPEAT(name, ...)                                                                                    \
    do {                                                                                                     \
        __typeof__(&name) entry = LOOK_UP(call->library, name);                                              \
        start = seconds_now();                                                                               \
        for (size_t i = 0; i < repeats; i++) check(entry(call->ctx, call->out, n, __VA_ARGS__));             \
    } while (0)
    switch (call->f) {
    case EXP: REPEAT(fastexp_exp_u64, a, n); break;
    case LOG: REPEAT(fastexp_log_u64, a, n); break;
    case INV: REPEAT(fastexp_inv_u64, a, n); break;
    case DIV: REPEAT(fastexp_div_u64, a + n, n, a, n); break;
    case MUL: REPEAT(fastexp_mul_u64, a + n, n, a, n); break;
    case SQRT: REPEAT(fastexp_sqrt_u64, a, n); break;
    case INVSQRT: REPEAT(fastexp_pow_ratio_u64, a, n, -1, 2); break;
    case POW: REPEAT(fastexp_pow_u64, a, n, large_exponent); break;
    case BATCH: REPEAT(fastexp_exp_batch_u64, a, n, call->n / n); break;
    case EQUATION: REPEAT(fastexp_formula_u64, names[EQUATION], NULL, 0, 0, NULL); break;
    case FUNCTIONS: abort();
    }
    return (seconds_now() - start) / (double)repeats;
}

static int compare_doubles(const void *a, const void *b) {
    double x = *(const double *)a;
    double y = *(const double *)b;
    return (x > y) - (x < y);
}

/* Returns the earlier time over the current one, as the median of rounds in which each library runs once. */
static double speedup(library_pair libraries, function f, uint64_t modulus, size_t n) {
    library_call earlier = call_new(libraries.earlier, f, modulus, n);
    library_call current = call_new(libraries.current, f, modulus, n);
    time_call(&earlier, 1);
    time_call(&current, 1);
    if (memcmp(earlier.out, current.out, earlier.n * sizeof *earlier.out) != 0)
        fail_to_get("the same result from both");

    size_t repeats = 1 + (size_t)(MIN_TIMED_SECONDS / time_call(&earlier, 1));
    double deadline = seconds_now() + MAX_SECONDS;
    double ratios[MAX_ROUNDS];
    size_t rounds = 0;
    while (rounds < MIN_ROUNDS || (rounds < MAX_ROUNDS && seconds_now() < deadline)) {
        double earlier_seconds = time_call(&earlier, repeats);
        double current_seconds = time_call(&current, repeats);
        ratios[rounds] = earlier_seconds / current_seconds;
        rounds++;
    }
    call_free(&earlier);
    call_free(&current);
    qsort(ratios, rounds, sizeof *ratios, compare_doubles);
    return ratios[rounds / 2];
}

/* Returns the most memory that this process has held. Pages of code are left out, since the kernel maps more
 * or fewer of them from run to run. */
static double peak_bytes(void) {
    FILE *status = need(fopen("/proc/self/status", "r"), "this process's status");
    char line[256];
    double peak_kib = 0;
    double files_kib = 0;
    while (fgets(line, sizeof line, status)) {
        /* A line with another label leaves the number as it is. */
        sscanf(line, "VmHWM: %lf", &peak_kib);
        sscanf(line, "RssFile: %lf", &files_kib);
    }
    fclose(status);
    return 1024 * (peak_kib - files_kib);
}

/* Prints the bytes for each term that a call takes. The call runs in a child, whose peak starts afresh. */
static void print_peak(void *library, function f, uint64_t modulus, size_t n) {
    fflush(stdout);
    if (fork() == 0) {
        library_call call = call_new(library, f, modulus, n);
        double before = peak_bytes();
        time_call(&call, 1);
        printf(" %4.0f", (peak_bytes() - before) / (double)n);
        exit(EXIT_SUCCESS);
    }
    wait(NULL);
}

static void print_peaks(library_pair libraries, const bool *is_wanted) {
    puts("Peak bytes a coefficient, earlier and now, at n = 2^16, 2^18, 500000");
    for (function f = EXP; f < FUNCTIONS; f++) {
        if (!is_wanted[f] || f == BATCH) continue;
        for (size_t i = 0; i < COUNT(moduli); i++) {
            printf("%-12s %20" PRIu64, names[f], moduli[i]);
            for (size_t j = 0; j < COUNT(peak_lengths); j++) {
                printf("   ");
                print_peak(libraries.earlier, f, moduli[i], peak_lengths[j]);
                print_peak(libraries.current, f, moduli[i], peak_lengths[j]);
            }
            puts("");
        }
    }
}

static void print_speedups(library_pair libraries, const bool *is_wanted) {
    puts("\nThe earlier time over that now, at n = 4, 16, 128, 1024, 2^14, 2^16, 2^18, 500000");
    puts("(for a batch, with rows of 4, 8, 16, 32, 64, 128, 256 and 512 terms)");
    for (function f = EXP; f < FUNCTIONS; f++) {
        if (!is_wanted[f]) continue;
        const size_t *lengths = f == BATCH ? row_lengths : timed_lengths;
        for (size_t i = 0; i < COUNT(moduli); i++) {
            printf("%-12s %20" PRIu64, names[f], moduli[i]);
            for (size_t j = 0; j < COUNT(timed_lengths); j++) {
                printf(" %6.2f", speedup(libraries, f, moduli[i], lengths[j]));
            }
            puts("");
            fflush(stdout);
        }
    }
}

int main(int argc, char **argv) {
    if (argc < 3) fail_to_get("the two libraries from the arguments");
    library_pair libraries;
    libraries.earlier = need(dlopen(argv[1], RTLD_NOW), argv[1]);
    libraries.current = need(dlopen(argv[2], RTLD_NOW), argv[2]);
    bool is_wanted[FUNCTIONS];
    for (function f = EXP; f < FUNCTIONS; f++) {
        is_wanted[f] = argc == 3;
        for (int k = 3; k < argc; k++) is_wanted[f] |= strcmp(argv[k], names[f]) == 0;
    }
    print_peaks(libraries, is_wanted);
    print_speedups(libraries, is_wanted);
    return EXIT_SUCCESS;
}

/* This build beside an earlier one, in one process: `against EARLIER.so THIS.so`. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fastexp.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define CALL(library, name) ((__typeof__(&name))need(dlsym(library, #name), #name))

typedef enum { EXP, LOG, INV, DIV, MUL, SQRT, INVSQRT, EQUATION, FUNCTIONS } function;

static const char *const names[FUNCTIONS] = {"exp", "log",  "inv",      "div",
                                             "mul", "sqrt", "pow -1/2", "T = x*exp(T)"};
static const uint64_t moduli[] = {998244353, 1000000007, UINT64_C(1108307720798209), UINT64_MAX - 58};
static const size_t lengths[] = {16, 128, 1024, 1 << 14, 1 << 16, 1 << 18, 500000};

typedef struct {
    void *library;
    function f;
    size_t n;
    fastexp_ctx *ctx;
    uint64_t *a, *out;
} call;

static void *need(void *pointer, const char *what) {
    if (pointer) return pointer;
    fprintf(stderr, "Cannot get %s.\n", what);
    exit(EXIT_FAILURE);
}

static void check(fastexp_status status) {
    if (status == FASTEXP_OK) return;
    fprintf(stderr, "A call failed with status %d.\n", (int)status);
    exit(EXIT_FAILURE);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* The input is the same for every library. A second factor is its upper half. */
static call call_new(void *library, function f, uint64_t modulus, size_t n) {
    call c = {library, f, n, NULL, need(malloc(16 * n), "memory"), need(malloc(8 * n), "memory")};
    uint64_t state = 2009;
    for (size_t k = 0; k < 2 * n; k++) {
        state ^= state << 13;
        state ^= state >> 7;
        c.a[k] = c.out[k / 2] = (state ^= state << 17) % modulus;
    }
    c.a[0] = f != EXP;
    check(CALL(library, fastexp_ctx_new)(&c.ctx, modulus, 0));
    return c;
}

static void call_free(call *c) {
    CALL(c->library, fastexp_ctx_free)(c->ctx);
    free(c->a);
    free(c->out);
}

/* The seconds of one call. */
static double run(const call *c, size_t repeats) {
    double start;
#define REPEAT(name, ...)                                                                                    \
    {                                                                                                        \
        __typeof__(&name) entry = CALL(c->library, name);                                                    \
        start = now();                                                                                       \
        for (size_t i = 0; i < repeats; i++) check(entry(c->ctx, c->out, c->n, __VA_ARGS__));                \
        break;                                                                                               \
    }
    switch (c->f) {
    case EXP: REPEAT(fastexp_exp_u64, c->a, c->n)
    case LOG: REPEAT(fastexp_log_u64, c->a, c->n)
    case INV: REPEAT(fastexp_inv_u64, c->a, c->n)
    case DIV: REPEAT(fastexp_div_u64, c->a + c->n, c->n, c->a, c->n)
    case MUL: REPEAT(fastexp_mul_u64, c->a + c->n, c->n, c->a, c->n)
    case SQRT: REPEAT(fastexp_sqrt_u64, c->a, c->n)
    case INVSQRT: REPEAT(fastexp_pow_ratio_u64, c->a, c->n, -1, 2)
    default: REPEAT(fastexp_formula_u64, names[EQUATION], NULL, 0, 0, NULL)
    }
    return (now() - start) / (double)repeats;
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The median over rounds in which each library runs once. */
static double gain(void *const libraries[2], function f, uint64_t modulus, size_t n) {
    enum { FEWEST = 9, MOST = 99 };
    call calls[] = {call_new(libraries[0], f, modulus, n), call_new(libraries[1], f, modulus, n)};
    run(&calls[0], 1);
    run(&calls[1], 1);
    if (memcmp(calls[0].out, calls[1].out, 8 * n) != 0) need(NULL, "the same result from both");
    size_t repeats = 1 + (size_t)(1e-3 / run(&calls[0], 1)), rounds = 0;
    double gains[MOST];
    for (double end = now() + 2; rounds < FEWEST || (rounds < MOST && now() < end); rounds++) {
        gains[rounds] = run(&calls[0], repeats);
        gains[rounds] /= run(&calls[1], repeats);
    }
    call_free(&calls[0]);
    call_free(&calls[1]);
    qsort(gains, rounds, sizeof *gains, by_value);
    return gains[rounds / 2];
}

/* Without the pages of code, of which the kernel maps more or fewer from run to run. */
static double peak_bytes(void) {
    FILE *status = need(fopen("/proc/self/status", "r"), "this process's status");
    char line[256];
    double peak = 0, files = 0;
    while (fgets(line, sizeof line, status)) {
        if (strncmp(line, "VmHWM:", 6) == 0) peak = strtod(line + 6, NULL);
        if (strncmp(line, "RssFile:", 8) == 0) files = strtod(line + 8, NULL);
    }
    fclose(status);
    return 1024 * (peak - files);
}

/* In a child, whose peak starts afresh. */
static void print_peak(void *library, function f, uint64_t modulus, size_t n) {
    fflush(stdout);
    if (fork() == 0) {
        call c = call_new(library, f, modulus, n);
        double before = peak_bytes();
        run(&c, 1);
        printf(" %4.0f", (peak_bytes() - before) / (double)n);
        exit(EXIT_SUCCESS);
    }
    wait(NULL);
}

int main(int argc, char **argv) {
    if (argc != 3) need(NULL, "the two libraries from the arguments");
    void *libraries[] = {need(dlopen(argv[1], RTLD_NOW), argv[1]), need(dlopen(argv[2], RTLD_NOW), argv[2])};
    puts("Peak bytes a coefficient, earlier and now, at n = 2^16, 2^18, 500000");
    for (function f = EXP; f < FUNCTIONS; f++) {
        for (size_t i = 0; i < COUNT(moduli); i++) {
            printf("%-12s %20" PRIu64, names[f], moduli[i]);
            for (size_t j = COUNT(lengths) - 3; j < COUNT(lengths); j++) {
                printf("   ");
                for (size_t k = 0; k < 2; k++) print_peak(libraries[k], f, moduli[i], lengths[j]);
            }
            puts("");
        }
    }
    puts("\nThe earlier time over that now, at n = 16, 128, 1024, 2^14, 2^16, 2^18, 500000");
    for (function f = EXP; f < FUNCTIONS; f++) {
        for (size_t i = 0; i < COUNT(moduli); i++) {
            printf("%-12s %20" PRIu64, names[f], moduli[i]);
            for (size_t j = 0; j < COUNT(lengths); j++) printf(" %6.2f", gain(libraries, f, moduli[i], lengths[j]));
            puts("");
            fflush(stdout);
        }
    }
    return EXIT_SUCCESS;
}

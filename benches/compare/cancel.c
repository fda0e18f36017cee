/* How long a formula may keep a caller waiting who wants to cancel: the longest time without a report. */
#include "bench.h"

#include <stdio.h>
#include <stdlib.h>

/* A call is cancelled after this long. */
#define MAX_SECONDS 4.0
enum { PRECISION_BITS = 4096 };

typedef enum { RESIDUES, DOUBLES, EXACT, DIGITS, KINDS } number_kind;

static const char *const kind_names[KINDS] = {"residues", "doubles", "exact", "4096 bits"};
static const size_t kind_lengths[KINDS] = {POW2(22), POW2(22), POW2(13), POW2(15)};

/* The times of one call's reports, in seconds. */
typedef struct {
    double start;
    double last_report;
    double longest_wait;
} report_times;

/* A progress callback that notes the time since the last report. */
static int note_report(double done, void *data) {
    (void)done;
    report_times *times = data;
    double now = seconds_now();
    double waited = now - times->last_report;
    if (waited > times->longest_wait) times->longest_wait = waited;
    times->last_report = now;
    return now - times->start > MAX_SECONDS;
}

/* `out` has a word for each term, and takes the residues, the doubles or the exponents. */
static fastexp_status expand(number_kind kind, const fastexp_request *request, void *out) {
    fastexp_ctx *modular;
    fastexp_float_ctx *floating;
    fastexp_int_ctx *exact;
    check(fastexp_ctx_new(&modular, P64, 0));
    check(fastexp_float_ctx_new(&floating, 0));
    check(fastexp_int_ctx_new(&exact));

    fastexp_ints *numerators = NULL;
    fastexp_ints *denominators = NULL;
    fastexp_ints *mantissas = NULL;
    fastexp_status status;
    if (kind == RESIDUES) {
        status = fastexp_expand_u64(modular, out, NULL, request, NULL, 0, NULL);
    } else if (kind == DOUBLES) {
        status = fastexp_expand_f64(floating, out, NULL, request, NULL, 0, NULL);
    } else if (kind == EXACT) {
        status = fastexp_expand_int(exact, &numerators, &denominators, NULL, request, NULL, 0, NULL);
    } else {
        status = fastexp_expand_real(exact, &mantissas, out, PRECISION_BITS, NULL, request, NULL, 0, NULL);
    }
    /* The time from the last report to the return is a wait too. */
    note_report(1, request->data);

    fastexp_ctx_free(modular);
    fastexp_float_ctx_free(floating);
    fastexp_int_ctx_free(exact);
    fastexp_ints_free(numerators);
    fastexp_ints_free(denominators);
    fastexp_ints_free(mantissas);
    return status;
}

static void print_longest_wait(number_kind kind, const char *text) {
    size_t n = kind_lengths[kind];
    void *out = allocate(n, sizeof(uint64_t));
    double start = seconds_now();
    report_times times = {.start = start, .last_report = start, .longest_wait = 0};
    fastexp_request request = request_for(text, n, 0, 0);
    request.progress = note_report;
    request.data = &times;
    fastexp_status status = expand(kind, &request, out);
    printf("%-28s %-10s n %-8zu status %-3d longest wait %.3f s\n", text, kind_names[kind], n, (int)status,
           times.longest_wait);
    free(out);
}

void section_cancel(void) {
    const char *const texts[] = {"exp(1/sqrt(1 - x) - 1)", "A = 1 + x*A^3/7", "revert(x/(1 + sin(x)))",
                                 "prod(k=1..100000, 1 + x/k)"};
    for (number_kind kind = RESIDUES; kind < KINDS; kind++) {
        for (size_t i = 0; i < COUNT(texts); i++) print_longest_wait(kind, texts[i]);
    }
}

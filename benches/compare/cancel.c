/* How long a formula may keep a caller waiting who wants to cancel: the longest time without a report. */
#define _POSIX_C_SOURCE 200809L
#include "bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

/* A call is cancelled after this long. */
#define PATIENCE 4.0

typedef struct {
    double start, latest, longest;
} waits;

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int note_wait(double done, void *data) {
    waits *w = data;
    double now = seconds();
    (void)done;
    if (now - w->latest > w->longest) w->longest = now - w->latest;
    w->latest = now;
    return now - w->start > PATIENCE;
}

typedef enum { RESIDUES, DOUBLES, EXACT, DIGITS } kind;

static fastexp_status expand(kind k, const fastexp_request *request, void *out) {
    fastexp_ctx *modular;
    fastexp_float_ctx *floating;
    fastexp_int_ctx *exact;
    fastexp_ints *above = NULL, *below = NULL;
    check(fastexp_ctx_new(&modular, P64, 0)), check(fastexp_float_ctx_new(&floating, 0));
    check(fastexp_int_ctx_new(&exact));
    fastexp_status status = k == RESIDUES  ? fastexp_expand_u64(modular, out, NULL, request, NULL, 0, NULL)
                            : k == DOUBLES ? fastexp_expand_f64(floating, out, NULL, request, NULL, 0, NULL)
                            : k == EXACT
                                ? fastexp_expand_int(exact, &above, &below, NULL, request, NULL, 0, NULL)
                                : fastexp_expand_real(exact, &above, out, 4096, NULL, request, NULL, 0, NULL);
    note_wait(1, request->data);
    fastexp_ctx_free(modular), fastexp_float_ctx_free(floating), fastexp_int_ctx_free(exact);
    fastexp_ints_free(above), fastexp_ints_free(below);
    return status;
}

void section_cancel(void) {
    const char *const names[] = {"residues", "doubles", "exact", "4096 bits"};
    const size_t lengths[] = {POW2(22), POW2(22), POW2(13), POW2(15)};
    const char *const texts[] = {"exp(1/sqrt(1 - x) - 1)", "A = 1 + x*A^3/7", "revert(x/(1 + sin(x)))",
                                 "prod(k=1..100000, 1 + x/k)"};
    for (kind k = RESIDUES; k <= DIGITS; k++) {
        for (size_t i = 0; i < COUNT(texts); i++) {
            void *out = allocate(lengths[k], 8);
            waits w = {seconds(), seconds(), 0};
            fastexp_request request = request_for(texts[i], lengths[k], 0, 0);
            request.progress = note_wait, request.data = &w;
            fastexp_status status = expand(k, &request, out);
            printf("%-28s %-10s n %-8zu status %-3d longest wait %.3f s\n", texts[i], names[k], lengths[k],
                   (int)status, w.longest);
            free(out);
        }
    }
}

/* The checks that the examples make. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <fastexp.h>
#include <stdio.h>
#include <stdlib.h>

/* Stops with the library's own explanation if a call failed. */
static inline void check(fastexp_status status) {
    if (status == FASTEXP_OK) return;
    fprintf(stderr, "%s\n", fastexp_strerror(status));
    exit(EXIT_FAILURE);
}

/* Stops if a formula was refused, with the cause and the part of the text that is to blame. */
static inline void check_formula(fastexp_status status, const char *text, const fastexp_why *why) {
    if (status == FASTEXP_OK) return;
    int blamed_len = (int)(why->end - why->start);
    fprintf(stderr, "%s\n  in: %.*s\n", why->text, blamed_len, text + why->start);
    exit(EXIT_FAILURE);
}

/* Stops if a result is not what mathematics says it is. */
static inline void expect(int holds, const char *claim) {
    if (holds) return;
    fprintf(stderr, "This should hold, but does not: %s\n", claim);
    exit(EXIT_FAILURE);
}

#endif

/* The small helpers that the sections share. */
#include "bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void check(fastexp_status status) {
    if (status == FASTEXP_OK) return;
    fprintf(stderr, "%s\n", fastexp_strerror(status));
    exit(EXIT_FAILURE);
}

void *allocate(size_t count, size_t size) {
    void *array = malloc(count * size);
    if (!array) {
        perror("malloc");
        exit(EXIT_FAILURE);
    }
    /* The fill is not 0, since the compiler would then call calloc and leave the pages unmapped. */
    return memset(array, 1, count * size);
}

/* This is Marsaglia's xorshift generator. */
uint64_t random_word(void) {
    static uint64_t state = 2009;
    state ^= state << 13;
    state ^= state >> 7;
    state ^= state << 17;
    return state;
}

double random_mantissa(void) { return (double)(random_word() >> 11); }

int compare_doubles(const void *a, const void *b) {
    double x = *(const double *)a;
    double y = *(const double *)b;
    return (x > y) - (x < y);
}

fastexp_request request_for(const char *text, size_t n, size_t columns, uint32_t flags) {
    return (fastexp_request){
        .size = sizeof(fastexp_request), .text = text, .n = n, .columns = columns, .flags = flags};
}

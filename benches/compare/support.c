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
    /* Not zeros, which would leave the pages unmapped. */
    return memset(array, 1, count * size);
}

uint64_t random_word(void) {
    static uint64_t state = 2009;
    state ^= state << 13;
    state ^= state >> 7;
    return state ^= state << 17;
}

fastexp_request request_for(const char *text, size_t n, size_t columns, uint32_t flags) {
    return (fastexp_request){
        .size = sizeof(fastexp_request), .text = text, .n = n, .columns = columns, .flags = flags};
}

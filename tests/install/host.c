/* What a host on Linux may count on. It links the archive, and loads the libraries named as arguments. */
#define _GNU_SOURCE
#undef NDEBUG
#include <fastexp.h>

#include <assert.h>
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static fastexp_ctx *new_context(size_t reserve_len, size_t threads) {
    fastexp_ctx *ctx = NULL;
    fastexp_status status = fastexp_ctx_new(&ctx, 998244353, reserve_len);
    if (status == FASTEXP_OK) status = fastexp_ctx_set_threads(ctx, threads);
    assert(status == FASTEXP_OK);
    return ctx;
}

static void workers_take_no_signals(void) {
    fastexp_ctx *ctx = new_context(0, 2);
    sigset_t term, before;
    int got = 0;
    sigemptyset(&term);
    sigaddset(&term, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &term, &before);
    assert(!sigismember(&before, SIGTERM));
    usleep(20000);
    kill(getpid(), SIGTERM);
    usleep(20000);
    sigwait(&term, &got);
    assert(got == SIGTERM);
    fastexp_ctx_free(ctx);
}

/* A context that read the environment would race with setenv on another thread. */
static void the_environment_is_read_at_load(void) {
    assert(setenv("FASTEXP_BACKEND", "unknown", 1) == 0);
    fastexp_ctx_free(new_context(0, 1));
    assert(unsetenv("FASTEXP_BACKEND") == 0);
}

static void a_cause_belongs_to_the_latest_call(void) {
    fastexp_ctx *ctx = new_context(0, 1);
    fastexp_request request = {.size = sizeof request, .text = "exp(1 + x)", .n = 1};
    uint64_t two = 2, out;
    fastexp_why why;
    assert(fastexp_log_u64(ctx, &out, 1, &two, 1) == FASTEXP_ERR_CONSTANT_TERM);
    assert(fastexp_expand_u64(ctx, &out, NULL, &request, NULL, 0, NULL) == FASTEXP_ERR_CONSTANT_TERM);
    fastexp_ctx_why(ctx, FASTEXP_ERR_CONSTANT_TERM, &why);
    assert(!strstr(why.text, "In log"));

    request.size = 0;
    assert(fastexp_expand_u64(ctx, &out, NULL, &request, NULL, 0, &why) == FASTEXP_ERR_ARGUMENT);
    assert(strstr(why.text, "size is 0"));
    fastexp_ctx_free(ctx);
}

static void the_names_of_variables_fit_or_are_refused(void) {
    fastexp_request request = {.size = sizeof request, .text = "1/(1 - z*r)", .columns = 2};
    char names[] = "????";
    assert(fastexp_variables(names, 3, &request, NULL, 0, NULL) == FASTEXP_ERR_ARGUMENT);
    assert(strcmp(names, "????") == 0);
    assert(fastexp_variables(names, 4, &request, NULL, 0, NULL) == FASTEXP_OK);
    assert(strcmp(names, "z,r") == 0);
}

static void errno_is_the_hosts(void) {
    volatile double minus_one = -1;
    errno = 0;
    /* cppcheck-suppress invalidFunctionArg */
    volatile double root = sqrt(minus_one);
    assert(isnan(root) && errno == EDOM);

    fastexp_ctx *ctx = new_context(0, 0);
    uint64_t out;
    fastexp_status status = fastexp_exp_batch_u64(ctx, &out, 4, NULL, 0, (size_t)1 << 55);
    fastexp_ctx_free(ctx);
    assert(status == FASTEXP_ERR_OUT_OF_MEMORY && errno == EDOM);
}

static void no_advice_outlives_a_context(void) {
    /* Once glibc has freed a large block, it serves the next ones from its heap. */
    for (int round = 0; round < 3; round++) fastexp_ctx_free(new_context(1 << 20, 1));
    char line[512];
    FILE *maps = fopen("/proc/self/smaps", "r");
    assert(maps);
    while (fgets(line, sizeof line, maps)) assert(strncmp(line, "VmFlags:", 8) != 0 || !strstr(line, " hg"));
    fclose(maps);
}

static void on_a_thread(void *(*work)(void *), void *argument) {
    pthread_t thread;
    int status = pthread_create(&thread, NULL, work, argument);
    assert(status == 0);
    pthread_join(thread, NULL);
}

/* The threads that may use as many cores as the main one. */
static int count_unpinned(void) {
    cpu_set_t main, own;
    int count = 0;
    sched_getaffinity(getpid(), sizeof main, &main);
    DIR *tasks = opendir("/proc/self/task");
    assert(tasks);
    for (const struct dirent *task; (task = readdir(tasks));)
        count += atoi(task->d_name) > 0 && sched_getaffinity(atoi(task->d_name), sizeof own, &own) == 0 &&
                 CPU_EQUAL(&own, &main);
    closedir(tasks);
    return count;
}

static void *count_workers(void *count) {
    usleep(20000);
    int before = count_unpinned();
    fastexp_ctx *ctx = new_context(0, 0);
    usleep(100000);
    *(int *)count = count_unpinned() - before;
    fastexp_ctx_free(ctx);
    return NULL;
}

static void *count_workers_when_pinned(void *count) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    sched_setaffinity(0, sizeof one, &one);
    return count_workers(count);
}

static void a_pinned_caller_gets_all_cores(void) {
    int unpinned = -1, pinned = -2;
    on_a_thread(count_workers, &unpinned);
    on_a_thread(count_workers_when_pinned, &pinned);
    assert(pinned == unpinned);
}

static void *free_while_cancelled(void *is_done) {
    pthread_cancel(pthread_self());
    fastexp_ctx *ctx = new_context(0, 0);
    fastexp_status status = fastexp_ctx_set_threads(ctx, 2);
    fastexp_ctx_free(ctx);
    *(int *)is_done = status == FASTEXP_OK;
    pthread_testcancel();
    abort();
}

static void a_pending_cancellation_stays_pending(void) {
    int is_done = 0;
    on_a_thread(free_while_cancelled, &is_done);
    assert(is_done);
}

/* glibc takes this out of each thread's stack, so every test above runs with it too. */
static __thread volatile char large_storage[(2 << 20) - 20000];

static void workers_have_their_stacks_beside_the_hosts_storage(void) {
    enum { ROWS = 64, N = 2000 };
    static uint64_t h[ROWS * N], out[ROWS * N];
    large_storage[0] = 1;
    for (size_t k = 0; k < ROWS * N; k++) h[k] = k % N;
    fastexp_ctx *ctx = new_context(0, 2);
    fastexp_status status = fastexp_exp_batch_u64(ctx, out, N, h, N, ROWS);
    fastexp_ctx_free(ctx);
    assert(status == FASTEXP_OK && memcmp(out, out + (ROWS - 1) * N, N * sizeof *out) == 0);
}

static void *use_threads(void *library) {
    fastexp_ctx *ctx = NULL;
    ((__typeof__(fastexp_ctx_new) *)dlsym(library, "fastexp_ctx_new"))(&ctx, 7, 0);
    fastexp_status status =
        ((__typeof__(fastexp_ctx_set_threads) *)dlsym(library, "fastexp_ctx_set_threads"))(ctx, 3);
    assert(status == FASTEXP_OK);
    ((__typeof__(fastexp_ctx_free) *)dlsym(library, "fastexp_ctx_free"))(ctx);
    return NULL;
}

/* glibc has 1024 thread-local keys. */
static void unloading_leaves_nothing(const char *path) {
    for (int round = 0; round < 1100; round++) {
        void *library = dlopen(path, RTLD_NOW);
        assert(library);
        on_a_thread(use_threads, library);
        dlclose(library);
    }
    const void *left = dlopen(path, RTLD_NOW | RTLD_NOLOAD);
    assert(!left);
}

int main(int argc, char **argv) {
    the_environment_is_read_at_load();
    a_cause_belongs_to_the_latest_call();
    the_names_of_variables_fit_or_are_refused();
    workers_take_no_signals();
    errno_is_the_hosts();
    no_advice_outlives_a_context();
    a_pinned_caller_gets_all_cores();
    a_pending_cancellation_stays_pending();
    workers_have_their_stacks_beside_the_hosts_storage();
    for (int i = 1; i < argc; i++) unloading_leaves_nothing(argv[i]);
}

// The C interface as released. This stops compiling or linking if a function is removed or changes its
// type, or if a value moves. Add to it with each release; never change or remove a line.
#include <fastexp.h>

#include <type_traits>

#define VALUE(name, value) static_assert((name) == (value), #name " has moved")
#define FUNCTION(name, type)                                                                                 \
    static_assert(std::is_same<decltype(name), type>::value, #name " has changed");                          \
    auto *volatile linked_##name = name

static_assert(std::is_same<fastexp_status, int32_t>::value, "fastexp_status has changed");
static_assert(FASTEXP_VERSION_MAJOR * 1000000 + FASTEXP_VERSION_MINOR * 1000 + FASTEXP_VERSION_PATCH >=
                  1000000,
              "");

VALUE(FASTEXP_MAX_LEN, 268435456);
VALUE(FASTEXP_ALGORITHM_AUTO, 0);
VALUE(FASTEXP_ALGORITHM_BOSTAN_SCHOST, 1);
VALUE(FASTEXP_ALGORITHM_BLOCK, 2);
VALUE(FASTEXP_ALGORITHM_RELAXED, 3);
VALUE(FASTEXP_OK, 0);
VALUE(FASTEXP_ERR_NULL_POINTER, 1);
VALUE(FASTEXP_ERR_MODULUS, 2);
VALUE(FASTEXP_ERR_UNREDUCED, 3);
VALUE(FASTEXP_ERR_CONSTANT_TERM, 4);
VALUE(FASTEXP_ERR_NOT_INVERTIBLE, 5);
VALUE(FASTEXP_ERR_TOO_LONG, 6);
VALUE(FASTEXP_ERR_OUT_OF_MEMORY, 7);
VALUE(FASTEXP_ERR_ARGUMENT, 8);
VALUE(FASTEXP_ERR_NOT_FINITE, 9);
VALUE(FASTEXP_ERR_INTERNAL, 10);

using ctx = fastexp_ctx;
using float_ctx = fastexp_float_ctx;
using in = const uint64_t *;
using out = uint64_t *;

FUNCTION(fastexp_strerror, const char *(int32_t));
FUNCTION(fastexp_version, const char *());
FUNCTION(fastexp_ctx_new, int32_t(ctx **, uint64_t, size_t));
FUNCTION(fastexp_ctx_free, void(ctx *));
FUNCTION(fastexp_ctx_backend, const char *(const ctx *));
FUNCTION(fastexp_ctx_set_algorithm, int32_t(ctx *, uint32_t));
FUNCTION(fastexp_ctx_set_threads, int32_t(ctx *, size_t));
FUNCTION(fastexp_ctx_set_memory_limit, int32_t(ctx *, size_t));
FUNCTION(fastexp_exp_u64, int32_t(const ctx *, out, size_t, in, size_t));
FUNCTION(fastexp_exp_batch_u64, int32_t(const ctx *, out, size_t, in, size_t, size_t));
FUNCTION(fastexp_exp_expinv_u64, int32_t(const ctx *, out, out, size_t, in, size_t));
FUNCTION(fastexp_mul_u64, int32_t(const ctx *, out, size_t, in, size_t, in, size_t));
FUNCTION(fastexp_inv_u64, int32_t(const ctx *, out, size_t, in, size_t));
FUNCTION(fastexp_div_u64, int32_t(const ctx *, out, size_t, in, size_t, in, size_t));
FUNCTION(fastexp_log_u64, int32_t(const ctx *, out, size_t, in, size_t));
FUNCTION(fastexp_pow_u64, int32_t(const ctx *, out, size_t, in, size_t, uint64_t));
FUNCTION(fastexp_solve_ode_u64, int32_t(const ctx *, out, size_t, in, size_t, in, size_t, uint64_t));
FUNCTION(fastexp_euler_transform_u64, int32_t(const ctx *, out, size_t, in, size_t));
FUNCTION(fastexp_poly_from_power_sums_u64, int32_t(const ctx *, out, size_t, in, size_t));
FUNCTION(fastexp_power_sums_u64, int32_t(const ctx *, out, size_t, in, size_t));
FUNCTION(fastexp_float_ctx_new, int32_t(float_ctx **, size_t));
FUNCTION(fastexp_float_ctx_free, void(float_ctx *));
FUNCTION(fastexp_exp_f64, int32_t(const float_ctx *, double *, size_t, const double *, size_t));
FUNCTION(fastexp_exp_cf64, int32_t(const float_ctx *, double *, size_t, const double *, size_t));

int main() {}

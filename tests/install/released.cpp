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
VALUE(FASTEXP_MAX_DIGITS, 300000);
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
FUNCTION(fastexp_exp_batch_f64, int32_t(const float_ctx *, double *, size_t, const double *, size_t, size_t));
FUNCTION(fastexp_exp_f64, int32_t(const float_ctx *, double *, size_t, const double *, size_t));
FUNCTION(fastexp_exp_cf64, int32_t(const float_ctx *, double *, size_t, const double *, size_t));

// 1.1
VALUE(FASTEXP_ERR_NO_ROOT, 11);
VALUE(FASTEXP_ERR_NEGATIVE, 12);
VALUE(FASTEXP_ERR_CANCELLED, 13);
VALUE(FASTEXP_FUNCTION_SIN, 0);
VALUE(FASTEXP_FUNCTION_COS, 1);
VALUE(FASTEXP_FUNCTION_TAN, 2);
VALUE(FASTEXP_FUNCTION_SINH, 3);
VALUE(FASTEXP_FUNCTION_COSH, 4);
VALUE(FASTEXP_FUNCTION_TANH, 5);
VALUE(FASTEXP_FUNCTION_ASIN, 6);
VALUE(FASTEXP_FUNCTION_ATAN, 7);
VALUE(FASTEXP_FUNCTION_ASINH, 8);
VALUE(FASTEXP_FUNCTION_ATANH, 9);
VALUE(sizeof(fastexp_int), 16);
VALUE(offsetof(fastexp_int, size), 8);
static_assert(std::is_same<decltype(fastexp_int::limbs), const uint64_t *>::value &&
                  std::is_same<decltype(fastexp_int::size), int64_t>::value,
              "fastexp_int has changed");

using int_ctx = fastexp_int_ctx;
using doubles = const double *;

FUNCTION(fastexp_inverse_euler_transform_u64, int32_t(const ctx *, out, size_t, in, size_t));
FUNCTION(fastexp_sqrt_u64, int32_t(const ctx *, out, size_t, in, size_t));
FUNCTION(fastexp_pow_ratio_u64, int32_t(const ctx *, out, size_t, in, size_t, int64_t, uint64_t));
FUNCTION(fastexp_compose_u64, int32_t(const ctx *, out, size_t, in, size_t, in, size_t));
FUNCTION(fastexp_revert_u64, int32_t(const ctx *, out, size_t, in, size_t));
FUNCTION(fastexp_elementary_u64, int32_t(const ctx *, out, size_t, in, size_t, uint32_t));
FUNCTION(fastexp_float_ctx_set_memory_limit, int32_t(float_ctx *, size_t));
FUNCTION(fastexp_exp_ln_f64, int32_t(const float_ctx *, double *, size_t, doubles, size_t));
FUNCTION(fastexp_mul_f64, int32_t(const float_ctx *, double *, size_t, doubles, size_t, doubles, size_t));
FUNCTION(fastexp_inv_f64, int32_t(const float_ctx *, double *, size_t, doubles, size_t));
FUNCTION(fastexp_div_f64, int32_t(const float_ctx *, double *, size_t, doubles, size_t, doubles, size_t));
FUNCTION(fastexp_log_f64, int32_t(const float_ctx *, double *, size_t, doubles, size_t));
FUNCTION(fastexp_pow_f64, int32_t(const float_ctx *, double *, size_t, doubles, size_t, double));
FUNCTION(fastexp_mul_cf64, int32_t(const float_ctx *, double *, size_t, doubles, size_t, doubles, size_t));
FUNCTION(fastexp_inv_cf64, int32_t(const float_ctx *, double *, size_t, doubles, size_t));
FUNCTION(fastexp_div_cf64, int32_t(const float_ctx *, double *, size_t, doubles, size_t, doubles, size_t));
FUNCTION(fastexp_log_cf64, int32_t(const float_ctx *, double *, size_t, doubles, size_t));
FUNCTION(fastexp_pow_cf64, int32_t(const float_ctx *, double *, size_t, doubles, size_t, double));
FUNCTION(fastexp_int_ctx_new, int32_t(int_ctx **));
FUNCTION(fastexp_int_ctx_free, void(int_ctx *));
FUNCTION(fastexp_int_ctx_set_threads, int32_t(int_ctx *, size_t));
FUNCTION(fastexp_int_ctx_set_memory_limit, int32_t(int_ctx *, size_t));
FUNCTION(fastexp_int_ctx_set_progress, int32_t(int_ctx *, int (*)(double, void *), void *));
FUNCTION(fastexp_ints_len, size_t(const fastexp_ints *));
FUNCTION(fastexp_ints_data, const fastexp_int *(const fastexp_ints *));
FUNCTION(fastexp_ints_free, void(fastexp_ints *));
FUNCTION(fastexp_exp_egf_int, int32_t(const int_ctx *, fastexp_ints **, size_t, const fastexp_int *, size_t));
FUNCTION(fastexp_log_egf_int, int32_t(const int_ctx *, fastexp_ints **, size_t, const fastexp_int *, size_t));
FUNCTION(fastexp_euler_transform_int,
         int32_t(const int_ctx *, fastexp_ints **, size_t, const fastexp_int *, size_t));
FUNCTION(fastexp_inverse_euler_transform_int,
         int32_t(const int_ctx *, fastexp_ints **, size_t, const fastexp_int *, size_t));

// Since 1.2.
VALUE(FASTEXP_ERR_SYNTAX, 14);
VALUE(FASTEXP_ERR_NO_SERIES, 15);
VALUE(FASTEXP_ERR_UNDETERMINED, 16);
VALUE(FASTEXP_FORMULA_EGF, 1);
VALUE(sizeof(fastexp_why), 272);
VALUE(offsetof(fastexp_why, text), 16);
VALUE(offsetof(fastexp_named_u64, len), 16);
VALUE(offsetof(fastexp_named_f64, len), 16);
VALUE(offsetof(fastexp_named_int, denominators), 16);
VALUE(offsetof(fastexp_watch, reports_left), 8);

using why = fastexp_why *;
using in_doubles = int32_t(const float_ctx *, double *, size_t, const char *, const fastexp_named_f64 *,
                           size_t, uint32_t, why);

FUNCTION(fastexp_ctx_why, void(const ctx *, int32_t, why));
FUNCTION(fastexp_float_ctx_why, void(const float_ctx *, int32_t, why));
FUNCTION(fastexp_int_ctx_why, void(const int_ctx *, int32_t, why));
FUNCTION(fastexp_int_ctx_set_watch, int32_t(int_ctx *, fastexp_watch *));
FUNCTION(fastexp_formula_u64,
         int32_t(const ctx *, out, size_t, const char *, const fastexp_named_u64 *, size_t, uint32_t, why));
FUNCTION(fastexp_formula_f64, in_doubles);
FUNCTION(fastexp_formula_cf64, in_doubles);
FUNCTION(fastexp_formula_int, int32_t(const int_ctx *, fastexp_ints **, fastexp_ints **, size_t, const char *,
                                      const fastexp_named_int *, size_t, uint32_t, why));

// Since 1.3.
VALUE(FASTEXP_ERR_PRECISION, 17);
VALUE(FASTEXP_FORMULA_FAST, 2);
VALUE(FASTEXP_FORMULA_COMPLEX, 4);
VALUE(offsetof(fastexp_request, first), 32);
VALUE(offsetof(fastexp_request, flags), 56);
VALUE(offsetof(fastexp_request, watch), 80);
VALUE(offsetof(fastexp_powers, root), 8);

template <class Named, class... Front>
using expand = int32_t(Front..., fastexp_powers *, const fastexp_request *, const Named *, size_t, why);
using expand_u64 = expand<fastexp_named_u64, const ctx *, out>;
using expand_u64_of_int = expand<fastexp_named_int, const ctx *, out>;
using expand_f64 = expand<fastexp_named_f64, const float_ctx *, double *>;
using expand_int = expand<fastexp_named_int, const int_ctx *, fastexp_ints **, fastexp_ints **>;
using expand_real = expand<fastexp_named_int, const int_ctx *, fastexp_ints **, int64_t *, size_t>;

FUNCTION(fastexp_expand_u64, expand_u64);
FUNCTION(fastexp_expand_u64_of_int, expand_u64_of_int);
FUNCTION(fastexp_expand_f64, expand_f64);
FUNCTION(fastexp_expand_cf64, expand_f64);
FUNCTION(fastexp_expand_int, expand_int);
FUNCTION(fastexp_expand_real, expand_real);

using expand_f64_of_int = expand<fastexp_named_int, const float_ctx *, double *>;

FUNCTION(fastexp_expand_f64_of_int, expand_f64_of_int);
FUNCTION(fastexp_expand_cf64_of_int, expand_f64_of_int);
FUNCTION(fastexp_expand_len, int32_t(size_t *, size_t, size_t));
FUNCTION(fastexp_expand_bits, size_t(size_t));
FUNCTION(fastexp_expand_infinity, int(const char *));
FUNCTION(fastexp_variables, int32_t(char *, size_t, const fastexp_request *, const char *const *, size_t, why));
FUNCTION(fastexp_float_ctx_set_fast, int32_t(float_ctx *, int));

// Since 2.0.
FUNCTION(fastexp_divrem_u64, int32_t(const ctx *, out, out, in, size_t, in, size_t));
FUNCTION(fastexp_taylor_shift_u64, int32_t(const ctx *, out, size_t, in, size_t, uint64_t));
FUNCTION(fastexp_mul_many_u64, int32_t(const ctx *, out, size_t, in, const size_t *, size_t));
FUNCTION(fastexp_evaluate_u64, int32_t(const ctx *, out, size_t, in, size_t, in));
FUNCTION(fastexp_interpolate_u64, int32_t(const ctx *, out, size_t, in, in));
FUNCTION(fastexp_find_recurrence_u64, int32_t(const ctx *, out, size_t *, in, size_t));
FUNCTION(fastexp_pade_u64, int32_t(const ctx *, out, size_t, out, size_t, in, size_t));

int main() {}

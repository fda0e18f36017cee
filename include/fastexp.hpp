// fastexp for C++11 and later: owning contexts, vectors or spans, and exceptions.
//
// fastexp.h says what each function computes and requires. Each comes in two forms here. One takes n
// and returns a vector. The other fills the span it is given first, and allocates nothing. Exact
// integers have only the first form.
#ifndef FASTEXP_HPP
#define FASTEXP_HPP

#include "fastexp.h"

#include <complex>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <initializer_list>
#include <memory>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

namespace fastexp {

// Thrown for any status but FASTEXP_OK. The outputs are untouched and the context stays usable.
class error : public std::runtime_error {
public:
    explicit error(fastexp_status status) : std::runtime_error(fastexp_strerror(status)), status_(status) {}
    fastexp_status status() const noexcept { return status_; }

private:
    fastexp_status status_;
};

// A view of a vector, a std::array, a std::span, a braced list, or a pointer with a length. It is meant
// for arguments: it owns nothing.
template <class T> class span {
    template <class Pointer>
    using if_pointer = typename std::enable_if<std::is_convertible<Pointer, T *>::value &&
                                               !std::is_integral<Pointer>::value>::type;

public:
    span() noexcept : data_(nullptr), size_(0) {}
    // A template, so that the series {0, 1} is never read as a null pointer and a length.
    template <class Pointer, class = if_pointer<Pointer>>
    span(Pointer data, std::size_t size) noexcept : data_(data), size_(size) {}
    template <class Range, class = if_pointer<decltype(std::declval<Range &>().data())>>
    span(Range &&range) : span(range.data(), range.size()) {}
    span(std::initializer_list<typename std::remove_const<T>::type> list) noexcept
        : span(list.begin(), list.size()) {}

    T *data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }

private:
    T *data_;
    std::size_t size_;
};

enum class algorithm : std::uint32_t {
    automatic = FASTEXP_ALGORITHM_AUTO,
    bostan_schost = FASTEXP_ALGORITHM_BOSTAN_SCHOST,
    block = FASTEXP_ALGORITHM_BLOCK,
    relaxed = FASTEXP_ALGORITHM_RELAXED,
};

enum class elementary_function : std::uint32_t {
    sin = FASTEXP_FUNCTION_SIN,
    cos = FASTEXP_FUNCTION_COS,
    tan = FASTEXP_FUNCTION_TAN,
    sinh = FASTEXP_FUNCTION_SINH,
    cosh = FASTEXP_FUNCTION_COSH,
    tanh = FASTEXP_FUNCTION_TANH,
    asin = FASTEXP_FUNCTION_ASIN,
    atan = FASTEXP_FUNCTION_ATAN,
    asinh = FASTEXP_FUNCTION_ASINH,
    atanh = FASTEXP_FUNCTION_ATANH,
};

namespace detail {

inline void check(fastexp_status status) {
    if (status != FASTEXP_OK) throw error(status);
}

template <class T> std::vector<T> zeros(std::size_t n, std::size_t rows = 1) {
    if (n > FASTEXP_MAX_LEN || (n > 0 && rows > std::vector<T>().max_size() / n))
        throw error(FASTEXP_ERR_TOO_LONG);
    return std::vector<T>(n * rows);
}

struct deleter {
    void operator()(fastexp_ctx *ctx) const noexcept { fastexp_ctx_free(ctx); }
    void operator()(fastexp_float_ctx *ctx) const noexcept { fastexp_float_ctx_free(ctx); }
    void operator()(fastexp_int_ctx *ctx) const noexcept { fastexp_int_ctx_free(ctx); }
    void operator()(fastexp_ints *ints) const noexcept { fastexp_ints_free(ints); }
};

} // namespace detail

// Series modulo one integer. It can be moved but not copied. Threads may share its const functions.
class context {
public:
    using series = std::vector<std::uint64_t>;
    using input = span<const std::uint64_t>;
    using output = span<std::uint64_t>;

    explicit context(std::uint64_t modulus, std::size_t reserve_len = 0) {
        fastexp_ctx *ctx = nullptr;
        detail::check(fastexp_ctx_new(&ctx, modulus, reserve_len));
        ctx_.reset(ctx);
    }

    fastexp_ctx *get() const noexcept { return ctx_.get(); }
    const char *backend() const noexcept { return fastexp_ctx_backend(get()); }
    void set_algorithm(algorithm value) {
        detail::check(fastexp_ctx_set_algorithm(get(), static_cast<std::uint32_t>(value)));
    }
    void set_threads(std::size_t threads) { detail::check(fastexp_ctx_set_threads(get(), threads)); }
    void set_memory_limit(std::size_t bytes) { detail::check(fastexp_ctx_set_memory_limit(get(), bytes)); }

    void exp(output out, input h) const { call(fastexp_exp_u64, out, h); }
    void mul(output out, input a, input b) const { call(fastexp_mul_u64, out, a, b.data(), b.size()); }
    void inv(output out, input a) const { call(fastexp_inv_u64, out, a); }
    void div(output out, input a, input b) const { call(fastexp_div_u64, out, a, b.data(), b.size()); }
    void log(output out, input a) const { call(fastexp_log_u64, out, a); }
    void pow(output out, input a, std::uint64_t e) const { call(fastexp_pow_u64, out, a, e); }
    void solve_ode(output out, input a, input b, std::uint64_t y0) const {
        call(fastexp_solve_ode_u64, out, a, b.data(), b.size(), y0);
    }
    void euler_transform(output out, input c) const { call(fastexp_euler_transform_u64, out, c); }
    void poly_from_power_sums(output out, input p) const { call(fastexp_poly_from_power_sums_u64, out, p); }
    void power_sums(output out, input a) const { call(fastexp_power_sums_u64, out, a); }
    void inverse_euler_transform(output out, input a) const {
        call(fastexp_inverse_euler_transform_u64, out, a);
    }
    void sqrt(output out, input a) const { call(fastexp_sqrt_u64, out, a); }
    void pow_ratio(output out, input a, std::int64_t num, std::uint64_t den) const {
        call(fastexp_pow_ratio_u64, out, a, num, den);
    }
    void compose(output out, input a, input b) const {
        call(fastexp_compose_u64, out, a, b.data(), b.size());
    }
    void revert(output out, input a) const { call(fastexp_revert_u64, out, a); }
    void elementary(output out, input a, elementary_function f) const {
        call(fastexp_elementary_u64, out, a, static_cast<std::uint32_t>(f));
    }
    // The outputs must be equally long.
    void exp_expinv(output out, output out_inv, input h) const {
        if (out.size() != out_inv.size()) throw error(FASTEXP_ERR_ARGUMENT);
        detail::check(
            fastexp_exp_expinv_u64(get(), out.data(), out_inv.data(), out.size(), h.data(), h.size()));
    }
    // Both spans are `count` equal rows, back to back.
    void exp_batch(output out, input h, std::size_t count) const {
        if (count == 0 ? out.size() || h.size() : out.size() % count || h.size() % count)
            throw error(FASTEXP_ERR_ARGUMENT);
        if (count > 0)
            call(fastexp_exp_batch_u64, {out.data(), out.size() / count}, {h.data(), h.size() / count},
                 count);
    }

    series exp(std::size_t n, input h) const { return make(fastexp_exp_u64, n, h); }
    series mul(std::size_t n, input a, input b) const {
        return make(fastexp_mul_u64, n, a, b.data(), b.size());
    }
    series inv(std::size_t n, input a) const { return make(fastexp_inv_u64, n, a); }
    series div(std::size_t n, input a, input b) const {
        return make(fastexp_div_u64, n, a, b.data(), b.size());
    }
    series log(std::size_t n, input a) const { return make(fastexp_log_u64, n, a); }
    series pow(std::size_t n, input a, std::uint64_t e) const { return make(fastexp_pow_u64, n, a, e); }
    series solve_ode(std::size_t n, input a, input b, std::uint64_t y0) const {
        return make(fastexp_solve_ode_u64, n, a, b.data(), b.size(), y0);
    }
    series euler_transform(std::size_t n, input c) const { return make(fastexp_euler_transform_u64, n, c); }
    series poly_from_power_sums(std::size_t n, input p) const {
        return make(fastexp_poly_from_power_sums_u64, n, p);
    }
    series power_sums(std::size_t n, input a) const { return make(fastexp_power_sums_u64, n, a); }
    series inverse_euler_transform(std::size_t n, input a) const {
        return make(fastexp_inverse_euler_transform_u64, n, a);
    }
    series sqrt(std::size_t n, input a) const { return make(fastexp_sqrt_u64, n, a); }
    series pow_ratio(std::size_t n, input a, std::int64_t num, std::uint64_t den) const {
        return make(fastexp_pow_ratio_u64, n, a, num, den);
    }
    series compose(std::size_t n, input a, input b) const {
        return make(fastexp_compose_u64, n, a, b.data(), b.size());
    }
    series revert(std::size_t n, input a) const { return make(fastexp_revert_u64, n, a); }
    series elementary(std::size_t n, input a, elementary_function f) const {
        return make(fastexp_elementary_u64, n, a, static_cast<std::uint32_t>(f));
    }
    std::pair<series, series> exp_expinv(std::size_t n, input h) const {
        auto both = std::make_pair(detail::zeros<std::uint64_t>(n), detail::zeros<std::uint64_t>(n));
        exp_expinv(both.first, both.second, h);
        return both;
    }
    series exp_batch(std::size_t n, input h, std::size_t count) const {
        series out = detail::zeros<std::uint64_t>(n, count);
        exp_batch(out, h, count);
        return out;
    }

private:
    template <class Call, class... Rest> void call(Call c_function, output out, input a, Rest... rest) const {
        detail::check(c_function(get(), out.data(), out.size(), a.data(), a.size(), rest...));
    }

    template <class Call, class... Rest>
    series make(Call c_function, std::size_t n, input a, Rest... rest) const {
        series out = detail::zeros<std::uint64_t>(n);
        call(c_function, out, a, rest...);
        return out;
    }

    std::unique_ptr<fastexp_ctx, detail::deleter> ctx_;
};

// Series over the real and complex numbers, under the same rules.
class float_context {
public:
    using complex = std::complex<double>;

    explicit float_context(std::size_t reserve_len = 0) {
        fastexp_float_ctx *ctx = nullptr;
        detail::check(fastexp_float_ctx_new(&ctx, reserve_len));
        ctx_.reset(ctx);
    }

    fastexp_float_ctx *get() const noexcept { return ctx_.get(); }
    void set_memory_limit(std::size_t bytes) {
        detail::check(fastexp_float_ctx_set_memory_limit(get(), bytes));
    }

    void exp(span<double> out, span<const double> h) const { call(fastexp_exp_f64, out, h); }
    void exp_ln(span<double> out, span<const double> h) const { call(fastexp_exp_ln_f64, out, h); }
    void mul(span<double> out, span<const double> a, span<const double> b) const {
        call(fastexp_mul_f64, out, a, parts(b.data()), b.size());
    }
    void inv(span<double> out, span<const double> a) const { call(fastexp_inv_f64, out, a); }
    void div(span<double> out, span<const double> a, span<const double> b) const {
        call(fastexp_div_f64, out, a, parts(b.data()), b.size());
    }
    void log(span<double> out, span<const double> a) const { call(fastexp_log_f64, out, a); }
    void pow(span<double> out, span<const double> a, double e) const { call(fastexp_pow_f64, out, a, e); }

    std::vector<double> exp(std::size_t n, span<const double> h) const { return make(fastexp_exp_f64, n, h); }
    std::vector<double> exp_ln(std::size_t n, span<const double> h) const {
        return make(fastexp_exp_ln_f64, n, h);
    }
    std::vector<double> mul(std::size_t n, span<const double> a, span<const double> b) const {
        return make(fastexp_mul_f64, n, a, parts(b.data()), b.size());
    }
    std::vector<double> inv(std::size_t n, span<const double> a) const { return make(fastexp_inv_f64, n, a); }
    std::vector<double> div(std::size_t n, span<const double> a, span<const double> b) const {
        return make(fastexp_div_f64, n, a, parts(b.data()), b.size());
    }
    std::vector<double> log(std::size_t n, span<const double> a) const { return make(fastexp_log_f64, n, a); }
    std::vector<double> pow(std::size_t n, span<const double> a, double e) const {
        return make(fastexp_pow_f64, n, a, e);
    }

    void exp_complex(span<complex> out, span<const complex> h) const { call(fastexp_exp_cf64, out, h); }
    void mul_complex(span<complex> out, span<const complex> a, span<const complex> b) const {
        call(fastexp_mul_cf64, out, a, parts(b.data()), b.size());
    }
    void inv_complex(span<complex> out, span<const complex> a) const { call(fastexp_inv_cf64, out, a); }
    void div_complex(span<complex> out, span<const complex> a, span<const complex> b) const {
        call(fastexp_div_cf64, out, a, parts(b.data()), b.size());
    }
    void log_complex(span<complex> out, span<const complex> a) const { call(fastexp_log_cf64, out, a); }
    void pow_complex(span<complex> out, span<const complex> a, double e) const {
        call(fastexp_pow_cf64, out, a, e);
    }

    std::vector<complex> exp_complex(std::size_t n, span<const complex> h) const {
        return make(fastexp_exp_cf64, n, h);
    }
    std::vector<complex> mul_complex(std::size_t n, span<const complex> a, span<const complex> b) const {
        return make(fastexp_mul_cf64, n, a, parts(b.data()), b.size());
    }
    std::vector<complex> inv_complex(std::size_t n, span<const complex> a) const {
        return make(fastexp_inv_cf64, n, a);
    }
    std::vector<complex> div_complex(std::size_t n, span<const complex> a, span<const complex> b) const {
        return make(fastexp_div_cf64, n, a, parts(b.data()), b.size());
    }
    std::vector<complex> log_complex(std::size_t n, span<const complex> a) const {
        return make(fastexp_log_cf64, n, a);
    }
    std::vector<complex> pow_complex(std::size_t n, span<const complex> a, double e) const {
        return make(fastexp_pow_cf64, n, a, e);
    }

private:
    template <class T> static const double *parts(const T *values) noexcept {
        return reinterpret_cast<const double *>(values);
    }

    template <class Call, class T, class... Rest>
    void call(Call c_function, span<T> out, span<const T> a, Rest... rest) const {
        detail::check(c_function(get(), reinterpret_cast<double *>(out.data()), out.size(), parts(a.data()),
                                 a.size(), rest...));
    }

    template <class Call, class T, class... Rest>
    std::vector<T> make(Call c_function, std::size_t n, span<const T> a, Rest... rest) const {
        std::vector<T> out = detail::zeros<T>(n);
        call(c_function, span<T>(out), a, rest...);
        return out;
    }

    std::unique_ptr<fastexp_float_ctx, detail::deleter> ctx_;
};

// An exact result. It can be moved but not copied, may outlive its context, and serves as an input.
class ints {
public:
    explicit ints(fastexp_ints *owned) noexcept : ints_(owned) {}

    const fastexp_int *data() const noexcept { return fastexp_ints_data(ints_.get()); }
    std::size_t size() const noexcept { return fastexp_ints_len(ints_.get()); }
    const fastexp_int *begin() const noexcept { return data(); }
    const fastexp_int *end() const noexcept { return data() + size(); }
    const fastexp_int &operator[](std::size_t k) const noexcept { return data()[k]; }

private:
    std::unique_ptr<fastexp_ints, detail::deleter> ints_;
};

// Series over the integers, under the same rules.
class int_context {
public:
    using input = span<const fastexp_int>;
    // Takes the share that is done, and says whether to go on. What it throws comes out of the call.
    using progress = std::function<bool(double)>;

    int_context() {
        fastexp_int_ctx *ctx = nullptr;
        detail::check(fastexp_int_ctx_new(&ctx));
        ctx_.reset(ctx);
    }

    fastexp_int_ctx *get() const noexcept { return ctx_.get(); }
    void set_threads(std::size_t threads) { detail::check(fastexp_int_ctx_set_threads(get(), threads)); }
    void set_memory_limit(std::size_t bytes) {
        detail::check(fastexp_int_ctx_set_memory_limit(get(), bytes));
    }
    void set_progress(progress callback) {
        std::unique_ptr<progress> owned(callback ? new progress(std::move(callback)) : nullptr);
        detail::check(fastexp_int_ctx_set_progress(get(), owned ? report : nullptr, owned.get()));
        progress_ = std::move(owned);
    }

    ints exp_egf(std::size_t n, input a) const { return make(fastexp_exp_egf_int, n, a); }
    ints log_egf(std::size_t n, input b) const { return make(fastexp_log_egf_int, n, b); }
    ints euler_transform(std::size_t n, input c) const { return make(fastexp_euler_transform_int, n, c); }
    ints inverse_euler_transform(std::size_t n, input a) const {
        return make(fastexp_inverse_euler_transform_int, n, a);
    }

private:
    // An exception must not pass through C, so it waits here until the call is back.
    static std::exception_ptr &thrown() noexcept {
        static thread_local std::exception_ptr exception;
        return exception;
    }

    static int report(double done, void *callback) noexcept {
        try {
            return !(*static_cast<progress *>(callback))(done);
        } catch (...) {
            thrown() = std::current_exception();
            return 1;
        }
    }

    template <class Call> ints make(Call c_function, std::size_t n, input a) const {
        fastexp_ints *out = nullptr;
        const fastexp_status status = c_function(get(), &out, n, a.data(), a.size());
        if (status == FASTEXP_ERR_CANCELLED) {
            std::exception_ptr exception;
            std::swap(exception, thrown());
            if (exception) std::rethrow_exception(exception);
        }
        detail::check(status);
        return ints(out);
    }

    std::unique_ptr<progress> progress_;
    std::unique_ptr<fastexp_int_ctx, detail::deleter> ctx_;
};

} // namespace fastexp

#endif

// Each wrapper reaches the right function with its arguments in the right order.
#undef NDEBUG
#include <fastexp.hpp>

#include <array>
#include <cassert>
#include <string>

using series = fastexp::context::series;

template <class Call> static fastexp_status status_of(Call call) {
    try {
        call();
        return FASTEXP_OK;
    } catch (const fastexp::error &error) {
        assert(std::string(error.what()) == fastexp_strerror(error.status()));
        return error.status();
    }
}

// Both forms of a function give `expected`.
#define BOTH(expected, function, ...)                                                                        \
    do {                                                                                                     \
        series out((expected).size(), 99);                                                                   \
        ctx.function(out, __VA_ARGS__);                                                                      \
        const series made = ctx.function(out.size(), __VA_ARGS__);                                           \
        assert(out == (expected) && made == out);                                                            \
    } while (false)

static void modular() {
    fastexp::context first(101), ctx(std::move(first));
    ctx.set_algorithm(fastexp::algorithm::block);
    BOTH((series{1, 6, 18, 36}), exp, {0, 6});
    BOTH((series{3, 10, 8}), mul, {1, 2}, {3, 4});
    BOTH((series{1, 1, 2, 3, 5}), inv, {1, 100, 100});
    BOTH((series{2, 3, 3}), div, {2, 1}, {1, 100});
    BOTH((series{0, 6, 0}), log, {1, 6, 18});
    BOTH((series{1, 3, 3, 1}), pow, {1, 1}, 3);
    BOTH((series{3, 7, 7}), solve_ode, {2}, {1}, 3);
    BOTH((series{1, 1, 2, 2}), euler_transform, {0, 1, 1});
    BOTH((series{6, 96, 1}), poly_from_power_sums, {2, 5, 13});
    BOTH((series{2, 5, 13}), power_sums, {6, 96, 1});

    const std::array<std::uint64_t, 4> rows = {{0, 2, 0, 4}};
    const auto both = ctx.exp_expinv(3, {rows.data(), 2});
    const auto batch = ctx.exp_batch(3, rows, 2);
    assert((both.first == series{1, 2, 2} && both.second == series{1, 99, 2}));
    assert((batch == series{1, 2, 2, 1, 4, 8}));

    assert(status_of([] { fastexp::context bad(1); }) == FASTEXP_ERR_MODULUS);
    assert(status_of([&] { ctx.exp(3, {1}); }) == FASTEXP_ERR_CONSTANT_TERM);
    assert(status_of([&] { ctx.exp(SIZE_MAX, {}); }) == FASTEXP_ERR_TOO_LONG);
    assert(status_of([&] { ctx.exp_batch(3, rows, 3); }) == FASTEXP_ERR_ARGUMENT);
    ctx.set_threads(2);
    ctx.set_memory_limit(1);
    assert(status_of([&] { ctx.exp(3, {}); }) == FASTEXP_ERR_OUT_OF_MEMORY);
}

static void floating() {
    using complex = std::complex<double>;
    const fastexp::float_context ctx;
    const auto real = ctx.exp(3, {0.0, 2.0});
    const auto turned = ctx.exp_complex(3, {complex(0), complex(0, 2)});
    assert((real == std::vector<double>{1, 2, 2} && turned == std::vector<complex>{1, {0, 2}, -2}));
    assert(status_of([&] { ctx.exp(1, {1000.0}); }) == FASTEXP_ERR_NOT_FINITE);
}

int main() {
    modular();
    floating();
}

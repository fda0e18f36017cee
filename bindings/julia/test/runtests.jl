using FastExp
using Test
import Serialization

# The statuses of fastexp.h that the tests expect.
const ERR_NULL_POINTER = 1
const ERR_MODULUS = 2
const ERR_UNREDUCED = 3
const ERR_CONSTANT_TERM = 4
const ERR_NOT_INVERTIBLE = 5
const ERR_TOO_LONG = 6
const ERR_OUT_OF_MEMORY = 7
const ERR_NOT_FINITE = 9
const ERR_CANCELLED = 13
const ERR_UNDETERMINED = 16

"Returns the `FastExpError` that `call` throws."
function refusal(call)
    try
        call()
    catch err
        err isa FastExpError || rethrow()
        return err
    end
    error("the call was not refused")
end

@testset "modular" begin
    ctx = Context(101)
    set_algorithm!(ctx, FastExp.BLOCK)
    set_threads!(ctx, 2)
    @test backend(ctx) in ("portable", "avx2", "avx512", "neon")
    @test exp_series(ctx, [0, 6], 4) == [1, 6, 18, 36]
    @test exp_batch(ctx, [0 0; 2 4], 3) == [1 1; 2 4; 2 8]
    @test exp_expinv(ctx, [0, 2], 3) == ([1, 2, 2], [1, 99, 2])
    @test mul_series(ctx, [1, 2], [3, 4], 3) == [3, 10, 8]
    @test inv_series(ctx, [1, -1, -1], 5) == [1, 1, 2, 3, 5]
    @test div_series(ctx, [2, 1], [1, -1], 3) == [2, 3, 3]
    @test log_series(ctx, [1, 6, 18], 3) == [0, 6, 0]
    @test pow_series(ctx, [1, 1], 3, 4) == [1, 3, 3, 1]
    @test solve_ode(ctx, [2], [1], 3, 3) == [3, 7, 7]
    @test euler_transform(ctx, [0, 1, 1], 4) == [1, 1, 2, 2]
    @test poly_from_power_sums(ctx, [2, 5, 13], 3) == [6, 96, 1]
    @test power_sums(ctx, [6, -5, 1], 3) == [2, 5, 13]
    @test inverse_euler_transform(ctx, [1, 2, 4, 8], 4) == [0, 2, 1, 2]
    @test sqrt_series(ctx, [4, 4, 1], 3) == [2, 1, 0]
    @test pow_ratio(ctx, [1, -4], -1, 2, 4) == [1, 2, 6, 20]
    @test compose_series(ctx, [1, 1, 1], [0, 2, 1], 3) == [1, 2, 5]
    @test revert_series(ctx, [0, 1, -1], 5) == [0, 1, 1, 2, 5]
    @test elementary_series(ctx, [0, 6], FastExp.TAN, 4) == [0, 6, 0, 72]
end

@testset "whole polynomials" begin
    ctx = Context(101)
    @test divrem_poly(ctx, [5, 4, 3, 2, -100], [1, 0, 1]) == ([2, 2, 1], [3, 2])
    @test divrem_poly(ctx, [7], [1, 0, 1]) == (UInt64[], [7, 0])
    @test refusal(() -> divrem_poly(ctx, [1, 2], Int[])).status == ERR_NOT_INVERTIBLE

    @test taylor_shift(ctx, [1, 2, 3], -1) == [2, 97, 3]
    @test taylor_shift(ctx, [1, 2, 3], 101 * big(10)^30 + 2, 2) == [17, 14]
    @test refusal(() -> taylor_shift(ctx, UInt64[1, 101], 2)).status == ERR_UNREDUCED

    @test mul_many(ctx, [[1, 1], [2, 1], [3, 0, 1]]) == [6, 9, 5, 3, 1]
    @test mul_many(ctx, [[1, 1], [2, 1], [3, 0, 1]], 2) == [6, 9]
    @test mul_many(ctx, [-2 -3; 1 1]) == [6, 96, 1]
    @test mul_many(ctx, Vector{Int}[]) == [1]
    @test isempty(mul_many(ctx, [[1, 2], Int[]]))
    @test refusal(() -> mul_many(ctx, [UInt64[1, 101]])).status == ERR_UNREDUCED

    @test evaluate_poly(ctx, [1, 2, 3], [0, 1, 2, -1]) == [1, 6, 17, 2]
    @test refusal(() -> evaluate_poly(ctx, [1, 2, 3], UInt64[101])).status == ERR_UNREDUCED

    @test interpolate_poly(ctx, [0, 1, 2, -1], [1, 6, 17, 2]) == [1, 2, 3, 0]
    @test refusal(() -> interpolate_poly(ctx, [5, 106], [1, 2])).status == ERR_NOT_INVERTIBLE
    @test_throws DimensionMismatch interpolate_poly(ctx, [0, 1], [1])

    @test find_recurrence(ctx, [0, 1, 2, 5, 12, 29]) == [2, 1]
    @test isempty(find_recurrence(ctx, [0, 0]))
    @test refusal(() -> find_recurrence(Context(100), [1, 2])).status == ERR_MODULUS

    # The Lucas numbers have the series (2 - x)/(1 - x - x^2).
    @test pade(ctx, [2, 1, 3, 4], 2, 3) == ([2, 100], [1, 100, 100])
    @test refusal(() -> pade(ctx, [0, 1], 1, 2)).status == ERR_UNDETERMINED
end

@testset "a deep copy has its own handle, and the same settings" begin
    ctx = Context(101)
    set_memory_limit!(ctx, 1)
    twin = deepcopy(ctx)
    finalize(ctx)
    @test refusal(() -> exp_series(twin, [0, 1], 5)).status == ERR_OUT_OF_MEMORY
end

@testset "integers" begin
    ctx = IntContext()
    x = -big(10)^30
    @test exp_egf(ctx, [0, x], 4) == [1, x, x^2, x^3]
    @test log_egf(ctx, [1, 1, 2, 5], 4) == [0, 1, 1, 1]
    @test euler_transform(ctx, [0, -24, -24], 3) == [1, -24, 252]
    @test inverse_euler_transform(ctx, [1, 2, 4, 8], 4) == [0, 2, 1, 2]
    set_progress!(ctx, done -> done < 1)
    @test refusal(() -> exp_egf(ctx, [0, 1], 4)).status == ERR_CANCELLED
end

@testset "errors" begin
    ctx = Context(101)
    @test refusal(() -> Context(1)).status == ERR_MODULUS
    @test refusal(() -> exp_series(ctx, UInt64[0, 101], 2)).status == ERR_UNREDUCED
    @test refusal(() -> exp_series(ctx, [0, 1], 102)).status == ERR_NOT_INVERTIBLE
    set_memory_limit!(ctx, 1)
    @test refusal(() -> exp_series(ctx, [0, 1], 5)).status == ERR_OUT_OF_MEMORY
    finalize(ctx)
    @test refusal(() -> exp_series(ctx, [0, 1], 5)).status == ERR_NULL_POINTER
end

@testset "only fast mode leaves noise" begin
    ctx = FloatContext()
    @test div_series(ctx, [1, -2], [3, -7, 2], 100)[100] ≈ 3.0^-100
    set_fast!(ctx, true)
    @test !(div_series(deepcopy(ctx), [1, -2], [3, -7, 2], 100)[100] ≈ 3.0^-100)
end

@testset "floating point" begin
    ctx = FloatContext()
    @test exp_series(ctx, [0, 2], 3) == [1, 2, 2]
    @test exp_series(ctx, [0, 2im], 3) == [1, 2im, -2]
    @test exp_ln(ctx, [3, 1], 2) == [3, 3]
    @test mul_series(ctx, [1, 2], [3, 4im], 3) == [3, 6 + 4im, 8im]
    @test inv_series(ctx, [1, -2], 3) == div_series(ctx, [1], [1, -2], 3) == [1, 2, 4]
    @test log_series(ctx, [1, 2], 3) == [0, 2, -2]
    @test pow_series(ctx, [1, 1], 0.5, 3) == [1, 0.5, -0.125]
    @test refusal(() -> exp_series(ctx, [NaN], 1)).status == ERR_NOT_FINITE
end

@testset "a batch of doubles" begin
    ctx = FloatContext()
    @test exp_batch(ctx, [0 0; 2 -4], 3) == [1 1; 2 -4; 2 8]
    @test exp_batch(ctx, [0 0; 2im 4], 3) == [1 1; 2im 4; -2 8]
    h = [sin(k * j) for k in 1:16, j in 1:37]
    @test exp_batch(ctx, h, 20) ≈ reduce(hcat, [exp_series(ctx, column, 20) for column in eachcol(h)])
    @test size(exp_batch(ctx, zeros(2, 0), 3)) == (3, 0)
    @test refusal(() -> exp_batch(ctx, [0 NaN], 1)).status == ERR_NOT_FINITE
end

@testset "integers of many limbs, while another thread collects garbage" begin
    ctx = IntContext()
    n = 600
    set_threads!(ctx, 2)
    set_progress!(ctx, _ -> GC.gc(false))
    # Bell's triangle: each row is the running sum of the previous row, and starts with its last item.
    bell = BigInt[]
    row = BigInt[1]
    for _ in 1:n
        push!(bell, row[1])
        row = cumsum([row[end]; row])
    end
    collector = Threads.@spawn foreach(_ -> GC.gc(false), 1:200)
    @test exp_egf(ctx, [0; ones(Int, n)], n) == bell
    @test log_egf(ctx, bell, n) == [0; ones(Int, n - 1)]
    wait(collector)
end

@testset "what a callback throws reaches the caller, of a copy too" begin
    ctx = IntContext()
    set_progress!(ctx, _ -> throw(DomainError(0)))
    twin = deepcopy(ctx)
    @test_throws DomainError exp_egf(ctx, [0, 1], 4)
    set_progress!(ctx, nothing)
    @test exp_egf(ctx, [0, 1], 4) == [1, 1, 1, 1]
    @test_throws DomainError exp_egf(twin, [0, 1], 4)
end

@testset "an error holds a plain message" begin
    err = refusal(() -> log_series(Context(7), [5], 3))
    @test err.message == "In log, the constant term of a must be 1 modulo 7, but it is 5."
    @test sprint(showerror, err) == "FastExpError: " * err.message
    @test err != refusal(() -> log_series(Context(7), [4], 3))

    misspelt = refusal(() -> formula(IntContext(), "1 − sine(x)", 3))
    @test endswith(misspelt.message, "\n  1 − sine(x)\n      ^^^^")
end

@testset "formulas" begin
    @test formula(Context(101), "C = 1 + f*C^2", 5; inputs = (; f = 0:1)) == [1, 1, 2, 5, 14]
    @test formula(FloatContext(), "1/(c + x)", 2; inputs = Dict("c" => 2)) == [0.5, -0.25]
    for complex in (false, true)
        terms = formula(FloatContext(), "f/(1 - x)", 3; inputs = (; f = [1, 2, -3] .// 10), complex)
        @test terms[2] ≈ 0.3
        @test terms[3] == 0
    end
    @test formula(FloatContext(), "I*f", 2; inputs = (; f = [1, 2im])) == [im, -2]
    @test formula(IntContext(), "exp(f)", 3; inputs = (; f = [0, -1//2]), egf = true) == [1, -1//2, 1//4]
    @test formula(Context(7), "(2 + x)^a", 1; inputs = (; a = -1)) == [4]
    @test formula(Context(101), "1/(1 - x - x*y)", 2; first = 2, columns = 3) == [1 2 1; 1 3 3]
    @test expand_series(IntContext(), "cot(x)", 3) == (; terms = [1, 0, -1//3], powers = [-1, 0, 1])
    @test abs(formula(IntContext(), "log(x)", 1; at = 2, bits = 200)[1] - log(big(2))) < 2.0^-200
    @test variable_names("1/(1 - q*t)"; inputs = (; t = 2)) == "q"
    third = only(formula(IntContext(), "-1/3", 1; bits = 1000))
    @test precision(third) == 1008
    @test setprecision(() -> abs(3third + 1), 2000) < big(2.0)^-999
    @test formula(IntContext(), "exp(I*x)", 2; bits = 20, complex = true) == [1, im]
end

struct Offset <: AbstractVector{Int}
    values::Vector{Int}
    start::Int
end
Base.size(a::Offset) = size(a.values)
Base.axes(a::Offset) = (Base.IdentityUnitRange(a.start:a.start+length(a.values)-1),)
Base.getindex(a::Offset, i::Int) = a.values[i-a.start+1]

include("by_formula.jl")

@testset "progress and Ctrl-C end a formula in every kind of number" begin
    Base.exit_on_sigint(false)
    sigint = 2
    for (ctx, n) in ((Context(998244353), 1 << 22), (FloatContext(), 1 << 22), (IntContext(), 1 << 14))
        @test refusal(() -> formula(ctx, "A = 1 + x*A^3/7", n; progress = _ -> false)).status == ERR_CANCELLED
        sent = Ref(false)
        function interrupt_once(_)
            if !sent[]
                ccall(:kill, Cint, (Cint, Cint), getpid(), sigint)
                sent[] = true
            end
            return true
        end
        @test_throws InterruptException formula(ctx, "A = 1 + x*A^3/7", n; progress = interrupt_once)
    end
    Base.exit_on_sigint(true)
end

@testset "what Julia programs expect" begin
    ctx = Context(101)
    m = typemax(UInt64) - 58
    for (kind, f) in ((ctx, exp_series), (FloatContext(), exp_series), (IntContext(), exp_egf))
        @test f(kind, Offset([0, 1], 0), 2) == [1, 1]
        @test_throws ArgumentError f(kind, Offset([0, 1], 2), 2)
        @test_throws ArgumentError Serialization.serialize(IOBuffer(), [kind])
    end
    @test pow_series(ctx, [1, -4], -1, 3) == [1, 4, 16]
    @test pow_series(ctx, [1, -4], -1//2, 3) == pow_ratio(ctx, [1, -4], 1, -2, 3) == [1, 2, 6]
    @test inv_series.(ctx, [[1, -1], [1, -2]], 2) == [[1, 1], [1, 2]]
    @test add_series(Context(m), [m - 1], [m - 2, 5], 3) == [m - 3, 5, 0]
    @test sub_series(ctx, [1], [3, 1], 2) == neg_series(ctx, [2, 1], 2) == scale_series(ctx, [4, 2], -1//2, 2) == [99, 100]
end

@testset "exit while a call is running" begin
    program = "using FastExp; ctx = IntContext(); set_threads!(ctx, 2); exp_egf(ctx, [0], 1);" *
              "Threads.@spawn exp_egf(ctx, [0; fill(big(10)^30, 5999)], 6000); Libc.systemsleep(0.5)"
    @test success(`$(Base.julia_cmd()) --threads=2 --project=$(dirname(@__DIR__)) -e $program`)
end

@testset "methods and types" begin
    @test isempty(detect_ambiguities(FastExp))
    @test isempty(detect_unbound_args(FastExp))
    @test all(name -> isdefined(FastExp, name), names(FastExp))
    @test @inferred(exp_series(Context(101), 0:1, 2)) == [1, 1]
    @test @inferred(exp_series(FloatContext(), 0:1, 2)) == [1, 1]
    @test @inferred(exp_egf(IntContext(), 0:1, 2)) == [1, 1]
end

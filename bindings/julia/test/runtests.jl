using FastExp
using Test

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

@testset "a deep copy has its own handle, and the same settings" begin
    ctx = Context(101)
    set_memory_limit!(ctx, 1)
    twin = deepcopy(ctx)
    finalize(ctx)
    @test_throws FastExpError(7) exp_series(twin, [0, 1], 5)
end

@testset "integers" begin
    ctx, x = IntContext(), -big(10)^30
    @test exp_egf(ctx, [0, x], 4) == [1, x, x^2, x^3]
    @test log_egf(ctx, [1, 1, 2, 5], 4) == [0, 1, 1, 1]
    @test euler_transform(ctx, [0, -24, -24], 3) == [1, -24, 252]
    @test inverse_euler_transform(ctx, [1, 2, 4, 8], 4) == [0, 2, 1, 2]
    set_progress!(ctx, done -> done < 1)
    @test_throws FastExpError(13) exp_egf(ctx, [0, 1], 4)
end

@testset "errors" begin
    ctx = Context(101)
    @test_throws FastExpError(2) Context(1)
    @test_throws FastExpError(3) exp_series(ctx, UInt64[0, 101], 2)
    @test_throws FastExpError(5) exp_series(ctx, [0, 1], 102)
    set_memory_limit!(ctx, 1)
    @test_throws FastExpError(7) exp_series(ctx, [0, 1], 5)
    finalize(ctx)
    @test_throws FastExpError(1) exp_series(ctx, [0, 1], 5)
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
    @test_throws FastExpError(9) exp_series(ctx, [NaN], 1)
end

@testset "integers of many limbs, while another thread collects garbage" begin
    ctx, n = IntContext(), 600
    set_threads!(ctx, 2)
    set_progress!(ctx, _ -> GC.gc(false))
    # Bell's triangle: each row is the running sum of the last, from that row's end.
    bell, row = BigInt[], BigInt[1]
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

@testset "methods and types" begin
    @test isempty(detect_ambiguities(FastExp))
    @test isempty(detect_unbound_args(FastExp))
    @test all(name -> isdefined(FastExp, name), names(FastExp))
    @test @inferred(exp_series(Context(101), 0:1, 2)) == [1, 1]
    @test @inferred(exp_series(FloatContext(), 0:1, 2)) == [1, 1]
    @test @inferred(exp_egf(IntContext(), 0:1, 2)) == [1, 1]
end

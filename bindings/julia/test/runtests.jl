using FastExp
using Test

@testset "modular" begin
    ctx = Context(101)
    set_algorithm!(ctx, FastExp.BLOCK)
    set_threads!(ctx, 2)
    @test backend(ctx) in ("portable", "avx2", "avx512")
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
    @test_throws FastExpError(9) exp_series(ctx, [NaN], 1)
end

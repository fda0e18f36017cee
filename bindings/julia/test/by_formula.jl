# The functions on series that a `FloatContext` and an `IntContext` share with a `Context`.

"Returns whether the terms are the expected ones: exactly for fractions, and to ten digits for doubles."
agrees(terms::Vector{Rational{BigInt}}, expected::Vector)::Bool = terms == expected
agrees(terms::Vector{<:Union{Float64,ComplexF64}}, expected::Vector)::Bool =
    length(terms) == length(expected) && all(isapprox.(terms, expected; rtol = 1e-10))

@testset "series in a $(nameof(typeof(ctx)))" for ctx in (FloatContext(), IntContext())
    @test agrees(add_series(ctx, [1, 1//2], [3], 3), [4, 1//2, 0])
    @test agrees(sub_series(ctx, [1], [3, 1, 5], 2), [-2, -1])
    @test agrees(neg_series(ctx, UInt8[1, 2], 2), [-1, -2])
    @test agrees(scale_series(ctx, [4, 1], -1//2, 3), [-2, -1//2, 0])
    @test agrees(mul_series(ctx, [1, 1//2], [3, 4], 3), [3, 11//2, 2])
    @test agrees(inv_series(ctx, [2, -1], 3), [1//2, 1//4, 1//8])
    @test agrees(div_series(ctx, [2, 1], [1, -1], 3), [2, 3, 3])
    @test agrees(exp_series(ctx, [0, 1], 4), [1, 1, 1//2, 1//6])
    @test agrees(log_series(ctx, [1, 1], 3), [0, 1, -1//2])
    @test agrees(pow_series(ctx, [0, 1, 1], 2, 4), [0, 0, 1, 2])
    @test agrees(pow_series(ctx, [4, 4], -1//2, 2), [1//2, -1//4])
    @test all(agrees.(exp_expinv(ctx, UInt8[0, 1], 3), ([1, 1, 1//2], [1, -1, 1//2])))
    @test agrees(sqrt_series(ctx, [4, 1], 3), [2, 1//4, -1//64])
    @test agrees(sqrt_series(ctx, [0, 0, 1, 1], 3), [0, 1, 1//2])
    @test agrees(sqrt_series(ctx, [0, 0, 0, 0, 0, 1], 2), [0, 0])
    @test agrees(compose_series(ctx, [1, 1, 1], [0, 2, 1], 3), [1, 2, 5])
    @test agrees(compose_series(ctx, [7], [0, 2], 2), [7, 0])
    @test agrees(revert_series(ctx, [0, 1, -1], 5), [0, 1, 1, 2, 5])
    @test agrees(revert_series(ctx, [0, 1], 1), [0])
    @test agrees(solve_ode(ctx, [2], [1], 3, 3), [3, 7, 7])
    @test agrees(poly_from_power_sums(ctx, [2, 5, 13], 3), [6, -5, 1])
    @test agrees(power_sums(ctx, [6, -5, 1], 4), [2, 5, 13, 35])
    @test euler_transform(ctx, [0, 1, 1], 4) ≈ [1, 1, 2, 2]
    @test inverse_euler_transform(ctx, [1, 2, 4, 8, 16], 5) ≈ [0, 2, 1, 2, 3]

    @test agrees(add_series(ctx, Offset([1, 2], 0), Int[], 2), [1, 2])
    @test agrees(sqrt_series(ctx, Offset([0, 0, 4], 0), 2), [0, 2])
    @test agrees(power_sums(ctx, Offset([6, -5, 1], 0), 2), [2, 5])
    @test isempty(compose_series(ctx, Int[], [1], 0))

    @test refusal(() -> revert_series(ctx, [1, 1], 3)).status == ERR_CONSTANT_TERM
    @test refusal(() -> div_series(ctx, [0, 1], [0, 1], 3)).status == ERR_CONSTANT_TERM
    @test refusal(() -> power_sums(ctx, [1, 0], 3)).status == ERR_NOT_INVERTIBLE
    @test refusal(() -> neg_series(ctx, [1//0], 1)).status == ERR_NOT_FINITE
    @test refusal(() -> neg_series(ctx, [1], 1 << 40)).status == ERR_TOO_LONG
    @test refusal(() -> sqrt_series(ctx, [1], 1 << 40)).status == ERR_TOO_LONG
    no_root = refusal(() -> sqrt_series(ctx, [0, 1], 1))
    @test startswith(no_root.message, "In sqrt: ")
    @test !occursin('\n', no_root.message)
end

@testset "$f agrees in all kinds of number" for f in instances(FastExp.Elementary)
    modulus = 101
    a = [0, 2, -3, 1]
    exact = elementary_series(IntContext(), a, f, 6)
    residues = [mod(numerator(x) * invmod(denominator(x), modulus), modulus) for x in exact]
    @test elementary_series(Context(modulus), a, f, 6) == residues
    @test agrees(elementary_series(FloatContext(), a, f, 6), exact)
end

@testset "only doubles may be irrational or complex" begin
    ctx = FloatContext()
    @test agrees(sqrt_series(ctx, [2.0], 1), [sqrt(2)])
    @test agrees(sqrt_series(ctx, [-4 + 0im, 4], 2), [2im, -im])
    @test agrees(elementary_series(ctx, [1, 1], FastExp.SIN, 2), [sin(1), cos(1)])
    @test agrees(solve_ode(ctx, [1], [0], im, 2), [im, im])
    @test add_series(ctx, [1, 2], [im], 2) == [1 + im, 2]
    @test scale_series(ctx, [1, 2], im, 2) == [im, 2im]
    @test refusal(() -> scale_series(ctx, [1e300], 1e300, 1)).status == ERR_NOT_FINITE
    @test refusal(() -> sqrt_series(ctx, [1, NaN], 2)).status == ERR_NOT_FINITE
    set_fast!(ctx, true)
    @test agrees(sqrt_series(ctx, [4, 1], 2), [2, 1//4])

    exact = IntContext()
    @test startswith(refusal(() -> sqrt_series(exact, [2], 1)).message, "In sqrt: ")
    @test refusal(() -> log_series(exact, [2], 1)).message == "In log, the constant term of a must be 1, but it is 2."
    @test_throws ArgumentError mul_series(exact, [0.1], [1], 1)
end

@testset "fractions do not overflow, and report their progress" begin
    ctx = IntContext()
    large = typemax(Int)
    @test add_series(ctx, [large], [large], 1) == [2 * big(large)]
    @test mul_series(ctx, [large], [large], 1) == [big(large)^2]
    set_progress!(ctx, _ -> false)
    @test refusal(() -> revert_series(ctx, [0, 1, -1], 1000)).status == ERR_CANCELLED
end

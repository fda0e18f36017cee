"exp(h), where h has the constant term 0."
function exp_series(ctx::Context, h::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    check(ccall((:fastexp_exp_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                ctx, out, n, words(ctx, h), length(h)))
    return out
end

"exp of each column of `h`."
function exp_batch(ctx::Context, h::AbstractMatrix{<:Integer}, n::Integer)::Matrix{UInt64}
    out = output(UInt64, n, size(h, 2))
    check(ccall((:fastexp_exp_batch_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, Csize_t),
                ctx, out, n, words(ctx, h), size(h, 1), size(h, 2)))
    return out
end

"exp(h) and exp(-h)."
function exp_expinv(ctx::Context, h::Integers, n::Integer)::NTuple{2,Vector{UInt64}}
    out, out_inv = output(UInt64, n), output(UInt64, n)
    check(ccall((:fastexp_exp_expinv_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                ctx, out, out_inv, n, words(ctx, h), length(h)))
    return out, out_inv
end

"The product ab."
function mul_series(ctx::Context, a::Integers, b::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    check(ccall((:fastexp_mul_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                ctx, out, n, words(ctx, a), length(a), words(ctx, b), length(b)))
    return out
end

"1/a, where the constant term of a is a unit."
function inv_series(ctx::Context, a::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    check(ccall((:fastexp_inv_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                ctx, out, n, words(ctx, a), length(a)))
    return out
end

"a/b, where the constant term of b is a unit."
function div_series(ctx::Context, a::Integers, b::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    check(ccall((:fastexp_div_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                ctx, out, n, words(ctx, a), length(a), words(ctx, b), length(b)))
    return out
end

"log(a), where a has the constant term 1."
function log_series(ctx::Context, a::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    check(ccall((:fastexp_log_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                ctx, out, n, words(ctx, a), length(a)))
    return out
end

"a^e."
function pow_series(ctx::Context, a::Integers, e::Integer, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    check(ccall((:fastexp_pow_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, UInt64),
                ctx, out, n, words(ctx, a), length(a), e))
    return out
end

"The y with y' = ay + b and y(0) = y0."
function solve_ode(ctx::Context, a::Integers, b::Integers, y0::Integer, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    check(ccall((:fastexp_solve_ode_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t, UInt64),
                ctx, out, n, words(ctx, a), length(a), words(ctx, b), length(b), residue(ctx, y0)))
    return out
end

"The product of (1 - x^k)^(-c[k + 1]) over k from 1, where c[1] is 0."
function euler_transform(ctx::Context, c::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    check(ccall((:fastexp_euler_transform_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                ctx, out, n, words(ctx, c), length(c)))
    return out
end

"The monic polynomial of degree n - 1 whose roots' k-th powers add up to p[k + 1]."
function poly_from_power_sums(ctx::Context, p::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    check(ccall((:fastexp_poly_from_power_sums_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                ctx, out, n, words(ctx, p), length(p)))
    return out
end

"The power sums of the roots of the polynomial a, from the zeroth."
function power_sums(ctx::Context, a::Integers, n::Integer)::Vector{UInt64}
    out = output(UInt64, n)
    check(ccall((:fastexp_power_sums_u64, lib), Int32, (Ptr{Cvoid}, Ptr{UInt64}, Csize_t, Ptr{UInt64}, Csize_t),
                ctx, out, n, words(ctx, a), length(a)))
    return out
end

"exp(h) over the reals. Errors are relative to the largest coefficient."
function exp_series(ctx::FloatContext, h::AbstractVector{<:Real}, n::Integer)::Vector{Float64}
    out = output(Float64, n)
    check(ccall((:fastexp_exp_f64, lib), Int32, (Ptr{Cvoid}, Ptr{Float64}, Csize_t, Ptr{Float64}, Csize_t),
                ctx, out, n, convert(Vector{Float64}, h), length(h)))
    return out
end

"exp(h) over the complex numbers."
function exp_series(ctx::FloatContext, h::AbstractVector{<:Complex}, n::Integer)::Vector{ComplexF64}
    out = output(ComplexF64, n)
    check(ccall((:fastexp_exp_cf64, lib), Int32, (Ptr{Cvoid}, Ptr{ComplexF64}, Csize_t, Ptr{ComplexF64}, Csize_t),
                ctx, out, n, convert(Vector{ComplexF64}, h), length(h)))
    return out
end

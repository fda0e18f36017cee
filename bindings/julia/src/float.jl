# The functions on arrays of real and complex doubles.

const Reals = AbstractVector{<:Real}
const Numbers = AbstractVector{<:Number}

"exp(h)."
function exp_series(ctx::FloatContext, h::Reals, n::Integer)::Vector{Float64}
    out = output(Float64, n)
    status = @long ccall((:fastexp_exp_f64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{Float64}, Csize_t, Ptr{Float64}, Csize_t),
                         ctx, out, n, as_array(Float64, h), length(h))
    check(ctx, status)
    return out
end

"exp(h) over the complex numbers."
function exp_series(ctx::FloatContext, h::Numbers, n::Integer)::Vector{ComplexF64}
    out = output(ComplexF64, n)
    status = @long ccall((:fastexp_exp_cf64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{ComplexF64}, Csize_t, Ptr{ComplexF64}, Csize_t),
                         ctx, out, n, as_array(ComplexF64, h), length(h))
    check(ctx, status)
    return out
end

"exp of each column of `h`."
function exp_batch(ctx::FloatContext, h::AbstractMatrix{<:Real}, n::Integer)::Matrix{Float64}
    out = output(Float64, n, size(h, 2))
    status = @long ccall((:fastexp_exp_batch_f64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{Float64}, Csize_t, Ptr{Float64}, Csize_t, Csize_t),
                         ctx, out, n, as_array(Float64, h), size(h, 1), size(h, 2))
    check(ctx, status)
    return out
end

"exp of each column of `h`, over the complex numbers."
function exp_batch(ctx::FloatContext, h::AbstractMatrix{<:Number}, n::Integer)::Matrix{ComplexF64}
    out = output(ComplexF64, n, size(h, 2))
    for (result, column) in zip(eachcol(out), eachcol(h))
        result .= exp_series(ctx, as_array(ComplexF64, column), n)
    end
    return out
end

"The logarithm of each coefficient of exp(h), where no term of h past the first is negative."
function exp_ln(ctx::FloatContext, h::Reals, n::Integer)::Vector{Float64}
    out = output(Float64, n)
    status = @long ccall((:fastexp_exp_ln_f64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{Float64}, Csize_t, Ptr{Float64}, Csize_t),
                         ctx, out, n, as_array(Float64, h), length(h))
    check(ctx, status)
    return out
end

"ab."
function mul_series(ctx::FloatContext, a::Reals, b::Reals, n::Integer)::Vector{Float64}
    out = output(Float64, n)
    status = @long ccall((:fastexp_mul_f64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{Float64}, Csize_t, Ptr{Float64}, Csize_t, Ptr{Float64}, Csize_t),
                         ctx, out, n, as_array(Float64, a), length(a), as_array(Float64, b), length(b))
    check(ctx, status)
    return out
end

"ab over the complex numbers."
function mul_series(ctx::FloatContext, a::Numbers, b::Numbers, n::Integer)::Vector{ComplexF64}
    out = output(ComplexF64, n)
    status = @long ccall((:fastexp_mul_cf64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{ComplexF64}, Csize_t, Ptr{ComplexF64}, Csize_t, Ptr{ComplexF64}, Csize_t),
                         ctx, out, n, as_array(ComplexF64, a), length(a), as_array(ComplexF64, b), length(b))
    check(ctx, status)
    return out
end

"1/a, where the constant term of a is not 0."
function inv_series(ctx::FloatContext, a::Reals, n::Integer)::Vector{Float64}
    out = output(Float64, n)
    status = @long ccall((:fastexp_inv_f64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{Float64}, Csize_t, Ptr{Float64}, Csize_t),
                         ctx, out, n, as_array(Float64, a), length(a))
    check(ctx, status)
    return out
end

"1/a over the complex numbers, where the constant term of a is not 0."
function inv_series(ctx::FloatContext, a::Numbers, n::Integer)::Vector{ComplexF64}
    out = output(ComplexF64, n)
    status = @long ccall((:fastexp_inv_cf64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{ComplexF64}, Csize_t, Ptr{ComplexF64}, Csize_t),
                         ctx, out, n, as_array(ComplexF64, a), length(a))
    check(ctx, status)
    return out
end

"a/b, where the constant term of b is not 0."
function div_series(ctx::FloatContext, a::Reals, b::Reals, n::Integer)::Vector{Float64}
    out = output(Float64, n)
    status = @long ccall((:fastexp_div_f64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{Float64}, Csize_t, Ptr{Float64}, Csize_t, Ptr{Float64}, Csize_t),
                         ctx, out, n, as_array(Float64, a), length(a), as_array(Float64, b), length(b))
    check(ctx, status)
    return out
end

"a/b over the complex numbers, where the constant term of b is not 0."
function div_series(ctx::FloatContext, a::Numbers, b::Numbers, n::Integer)::Vector{ComplexF64}
    out = output(ComplexF64, n)
    status = @long ccall((:fastexp_div_cf64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{ComplexF64}, Csize_t, Ptr{ComplexF64}, Csize_t, Ptr{ComplexF64}, Csize_t),
                         ctx, out, n, as_array(ComplexF64, a), length(a), as_array(ComplexF64, b), length(b))
    check(ctx, status)
    return out
end

"log(a), on the principal branch."
function log_series(ctx::FloatContext, a::Reals, n::Integer)::Vector{Float64}
    out = output(Float64, n)
    status = @long ccall((:fastexp_log_f64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{Float64}, Csize_t, Ptr{Float64}, Csize_t),
                         ctx, out, n, as_array(Float64, a), length(a))
    check(ctx, status)
    return out
end

"log(a) over the complex numbers, on the principal branch."
function log_series(ctx::FloatContext, a::Numbers, n::Integer)::Vector{ComplexF64}
    out = output(ComplexF64, n)
    status = @long ccall((:fastexp_log_cf64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{ComplexF64}, Csize_t, Ptr{ComplexF64}, Csize_t),
                         ctx, out, n, as_array(ComplexF64, a), length(a))
    check(ctx, status)
    return out
end

"a^e, on the principal branch."
function pow_series(ctx::FloatContext, a::Reals, e::Real, n::Integer)::Vector{Float64}
    out = output(Float64, n)
    status = @long ccall((:fastexp_pow_f64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{Float64}, Csize_t, Ptr{Float64}, Csize_t, Float64),
                         ctx, out, n, as_array(Float64, a), length(a), e)
    check(ctx, status)
    return out
end

"a^e over the complex numbers, on the principal branch."
function pow_series(ctx::FloatContext, a::Numbers, e::Real, n::Integer)::Vector{ComplexF64}
    out = output(ComplexF64, n)
    status = @long ccall((:fastexp_pow_cf64, lib), Int32,
                         (Ptr{Cvoid}, Ptr{ComplexF64}, Csize_t, Ptr{ComplexF64}, Csize_t, Float64),
                         ctx, out, n, as_array(ComplexF64, a), length(a), e)
    check(ctx, status)
    return out
end

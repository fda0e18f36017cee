"""
Exponentials of truncated power series, and the functions that go with them, from the C library
fastexp. The system's loader must be able to find `libfastexp.so.1`.

Coefficients go lowest first, so `h[1]` is the constant term. Each function returns the first `n`
coefficients of its result, and throws a [`FastExpError`](@ref) if the library refuses.
"""
module FastExp

export Context, FloatContext, FastExpError, backend, set_algorithm!, set_threads!, set_memory_limit!
export exp_series, exp_batch, exp_expinv, mul_series, inv_series, div_series, log_series, pow_series
export solve_ode, euler_transform, poly_from_power_sums, power_sums

const lib = "libfastexp.so.1"
const MAX_LEN = 268435456
const Integers = AbstractVector{<:Integer}

@enum Algorithm::UInt32 AUTO = 0 BOSTAN_SCHOST = 1 BLOCK = 2 RELAXED = 3

"A refusal. `status` is one of the `FASTEXP_ERR_` values of `fastexp.h`."
struct FastExpError <: Exception
    status::Int32
end

function Base.showerror(io::IO, err::FastExpError)::Nothing
    message = ccall((:fastexp_strerror, lib), Cstring, (Int32,), err.status)
    print(io, "FastExpError: ", unsafe_string(message))
end

check(status::Int32)::Nothing = status == 0 ? nothing : throw(FastExpError(status))

"The version of the C library."
version()::VersionNumber = VersionNumber(unsafe_string(ccall((:fastexp_version, lib), Cstring, ())))

"Series modulo any integer from 2 to 2^64 - 1. Tasks may share a context, except for its setters."
mutable struct Context
    handle::Ptr{Cvoid}
    modulus::UInt64

    function Context(modulus::Integer; reserve::Integer = 0)
        handle = Ref{Ptr{Cvoid}}(C_NULL)
        check(ccall((:fastexp_ctx_new, lib), Int32, (Ref{Ptr{Cvoid}}, UInt64, Csize_t), handle, modulus, reserve))
        return finalizer(new(handle[], modulus)) do ctx
            ccall((:fastexp_ctx_free, lib), Cvoid, (Ptr{Cvoid},), ctx.handle)
            ctx.handle = C_NULL
        end
    end
end

"Series over the real and complex numbers."
mutable struct FloatContext
    handle::Ptr{Cvoid}

    function FloatContext(; reserve::Integer = 0)
        handle = Ref{Ptr{Cvoid}}(C_NULL)
        check(ccall((:fastexp_float_ctx_new, lib), Int32, (Ref{Ptr{Cvoid}}, Csize_t), handle, reserve))
        return finalizer(new(handle[])) do ctx
            ccall((:fastexp_float_ctx_free, lib), Cvoid, (Ptr{Cvoid},), ctx.handle)
            ctx.handle = C_NULL
        end
    end
end

# Passing the context itself to ccall keeps it alive during the call.
Base.unsafe_convert(::Type{Ptr{Cvoid}}, ctx::Union{Context,FloatContext})::Ptr{Cvoid} = ctx.handle

# An Array of UInt64 is passed as it is, and must be reduced. Other integers are reduced here.
residue(ctx::Context, x::Integer)::UInt64 = UInt64(mod(x, Int128(ctx.modulus)))
words(::Context, a::Array{UInt64})::Array{UInt64} = a
words(ctx::Context, a::AbstractArray{<:Integer})::Array{UInt64} = UInt64[residue(ctx, x) for x in a]

function output(::Type{T}, n::Integer, columns::Integer...)::Array{T} where {T}
    n <= MAX_LEN || throw(FastExpError(6))
    return Array{T}(undef, n, columns...)
end

"The instruction set in use: portable, avx2 or avx512."
backend(ctx::Context)::String = unsafe_string(ccall((:fastexp_ctx_backend, lib), Cstring, (Ptr{Cvoid},), ctx))

"Choose how exponentials are computed, such as `FastExp.BLOCK`."
function set_algorithm!(ctx::Context, algorithm::Algorithm)::Nothing
    check(ccall((:fastexp_ctx_set_algorithm, lib), Int32, (Ptr{Cvoid}, UInt32), ctx, UInt32(algorithm)))
end

"Spread large calls over up to this many threads. The default is 1, and 0 takes all cores."
function set_threads!(ctx::Context, threads::Integer)::Nothing
    check(ccall((:fastexp_ctx_set_threads, lib), Int32, (Ptr{Cvoid}, Csize_t), ctx, threads))
end

"Cap the bytes held in tables and scratch. The default, 0, sets no cap."
function set_memory_limit!(ctx::Context, bytes::Integer)::Nothing
    check(ccall((:fastexp_ctx_set_memory_limit, lib), Int32, (Ptr{Cvoid}, Csize_t), ctx, bytes))
end

include("series.jl")

end

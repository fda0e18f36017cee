"""
Exponentials of truncated power series, and the functions that go with them, from the C library
fastexp. The system's loader must be able to find it: `libfastexp.so.1`, `libfastexp.1.dylib` or `fastexp.dll`.

Coefficients go lowest first, so the first of `h` is the constant term, whether its axis starts at 1 or 0.
Each function returns the first `n` coefficients of its result, and throws a [`FastExpError`](@ref) if the
library refuses.
"""
module FastExp

import Serialization

export Context, FloatContext, FastExpError, backend, set_algorithm!, set_threads!, set_memory_limit!, set_fast!, variable_names
export exp_series, exp_batch, exp_expinv, mul_series, inv_series, div_series, log_series, pow_series
export solve_ode, euler_transform, poly_from_power_sums, power_sums, inverse_euler_transform
export sqrt_series, pow_ratio, compose_series, revert_series, elementary_series, exp_ln
export divrem_poly, taylor_shift, mul_many, evaluate_poly, interpolate_poly, find_recurrence, pade
export IntContext, set_progress!, exp_egf, log_egf
export formula, expand_series, add_series, sub_series, neg_series, scale_series

const lib = Sys.iswindows() ? "fastexp.dll" : Sys.isapple() ? "libfastexp.1.dylib" : "libfastexp.so.1"
const MAX_LEN = 268435456

# The statuses of `fastexp.h` that this package names.
const OK = Int32(0)
const ERR_CONSTANT_TERM = Int32(4)
const ERR_NOT_INVERTIBLE = Int32(5)
const ERR_TOO_LONG = Int32(6)
const ERR_NOT_FINITE = Int32(9)

const Integers = AbstractVector{<:Integer}

@enum Algorithm::UInt32 AUTO = 0 BOSTAN_SCHOST = 1 BLOCK = 2 RELAXED = 3
@enum Elementary::UInt32 SIN = 0 COS = 1 TAN = 2 SINH = 3 COSH = 4 TANH = 5 ASIN = 6 ATAN = 7 ASINH = 8 ATANH = 9

# Lets the collector run while a long foreign call does, which Julia offers from 1.12 on. Only the macro
# form of a foreign call takes `gc_safe`, so the call is rewritten to `lib.name(value::Type, ...)::Result`.
macro long(call::Expr)
    VERSION >= v"1.12" || return esc(call)
    _, target, result_type, argument_types = call.args
    arguments = call.args[5:end]
    name, library = target.args

    callee = Expr(:., library, name)
    typed_arguments = [Expr(:(::), argument, kind) for (argument, kind) in zip(arguments, argument_types.args)]
    signature = Expr(:(::), Expr(:call, callee, typed_arguments...), result_type)
    gc_safe = Expr(:(=), :gc_safe, true)
    return esc(Expr(:macrocall, Symbol("@ccall"), __source__, gc_safe, signature))
end

"The C interface's `fastexp_why`."
struct Why
    start::Csize_t
    stop::Csize_t
    text::NTuple{256,UInt8}
end

"A refusal. `status` is one of the `FASTEXP_ERR_` values of `fastexp.h`, and `message` says why."
struct FastExpError <: Exception
    status::Int32
    message::String
end

function FastExpError(status::Integer)
    message = ccall((:fastexp_strerror, lib), Cstring, (Int32,), status)
    return FastExpError(status, unsafe_string(message))
end

Base.showerror(io::IO, err::FastExpError)::Nothing = print(io, "FastExpError: ", err.message)

"Returns the text of a refusal, up to its zero byte."
sentence(why::Why)::String = String(UInt8[Iterators.takewhile(!iszero, why.text)...])

"Throws for any status but success."
function check(status::Int32)::Nothing
    status == OK || throw(FastExpError(status))
    return nothing
end

# At exit Julia finalizes what is still in use, even under a call on another thread. So no context is freed then.
const is_exiting = Ref(false)

function __init__()::Nothing
    atexit(() -> is_exiting[] = true)
    return nothing
end

"The version of the C library."
function version()::VersionNumber
    text = ccall((:fastexp_version, lib), Cstring, ())
    return VersionNumber(unsafe_string(text))
end

"The latest value that each setter was given."
const Settings = Dict{Function,Any}

"Series modulo any integer from 2 to 2^64 - 1. Tasks may share a context, except for its setters."
mutable struct Context
    handle::Ptr{Cvoid}
    modulus::UInt64
    settings::Settings

    function Context(modulus::Integer; reserve::Integer = 0)
        handle = Ref{Ptr{Cvoid}}(C_NULL)
        status = ccall((:fastexp_ctx_new, lib), Int32, (Ref{Ptr{Cvoid}}, UInt64, Csize_t), handle, modulus, reserve)
        check(status)
        context = new(handle[], modulus, Settings())
        return finalizer(context) do ctx
            is_exiting[] && return
            ccall((:fastexp_ctx_free, lib), Cvoid, (Ptr{Cvoid},), ctx.handle)
            ctx.handle = C_NULL
        end
    end
end

"Series over the real and complex numbers."
mutable struct FloatContext
    handle::Ptr{Cvoid}
    settings::Settings

    function FloatContext(; reserve::Integer = 0)
        handle = Ref{Ptr{Cvoid}}(C_NULL)
        status = ccall((:fastexp_float_ctx_new, lib), Int32, (Ref{Ptr{Cvoid}}, Csize_t), handle, reserve)
        check(status)
        context = new(handle[], Settings())
        return finalizer(context) do ctx
            is_exiting[] && return
            ccall((:fastexp_float_ctx_free, lib), Cvoid, (Ptr{Cvoid},), ctx.handle)
            ctx.handle = C_NULL
        end
    end
end

"Series over the integers."
mutable struct IntContext
    handle::Ptr{Cvoid}
    settings::Settings
    progress::Union{Function,Nothing}

    function IntContext()
        handle = Ref{Ptr{Cvoid}}(C_NULL)
        status = ccall((:fastexp_int_ctx_new, lib), Int32, (Ref{Ptr{Cvoid}},), handle)
        check(status)
        context = new(handle[], Settings(), nothing)
        return finalizer(context) do ctx
            is_exiting[] && return
            ccall((:fastexp_int_ctx_free, lib), Cvoid, (Ptr{Cvoid},), ctx.handle)
            ctx.handle = C_NULL
        end
    end
end

const AnyContext = Union{Context,FloatContext,IntContext}

# Passing the context itself to ccall keeps it alive during the call.
Base.unsafe_convert(::Type{Ptr{Cvoid}}, ctx::AnyContext)::Ptr{Cvoid} = ctx.handle

Base.broadcastable(ctx::AnyContext)::Ref = Ref(ctx)

function Serialization.serialize(::Serialization.AbstractSerializer, ctx::AnyContext)::Nothing
    kind = nameof(typeof(ctx))
    throw(ArgumentError("a $kind lives in one process and cannot be serialised: make one where it is used"))
end

"Has a context write why it refused the latest call of this thread."
ask_why(ctx::Context, status::Int32, why::Ref{Why})::Nothing =
    ccall((:fastexp_ctx_why, lib), Cvoid, (Ptr{Cvoid}, Int32, Ref{Why}), ctx, status, why)
ask_why(ctx::FloatContext, status::Int32, why::Ref{Why})::Nothing =
    ccall((:fastexp_float_ctx_why, lib), Cvoid, (Ptr{Cvoid}, Int32, Ref{Why}), ctx, status, why)
ask_why(ctx::IntContext, status::Int32, why::Ref{Why})::Nothing =
    ccall((:fastexp_int_ctx_why, lib), Cvoid, (Ptr{Cvoid}, Int32, Ref{Why}), ctx, status, why)

"Throws the refusal of a function on arrays, with its particulars."
function check(ctx::AnyContext, status::Int32)::Nothing
    status == OK && return nothing
    why = Ref{Why}()
    ask_why(ctx, status, why)
    throw(FastExpError(status, sentence(why[])))
end

# A copy of the fields would share the handle, and go on using it after the original has freed it.
function Base.deepcopy_internal(ctx::AnyContext, copies::IdDict)::AnyContext
    return get!(copies, ctx) do
        twin = ctx isa Context ? Context(ctx.modulus) : typeof(ctx)()
        for (setter, value) in ctx.settings
            setter(twin, value)
        end
        twin
    end
end

"Checks the status of a setter, and records the value for `deepcopy`."
function remember!(ctx::AnyContext, status::Int32, setter::Function, value::Any)::Nothing
    check(status)
    ctx.settings[setter] = value
    return nothing
end

"Returns `f` of each term, in an array of `T` whose axes start at 1."
function map_terms(f::Function, ::Type{T}, a::AbstractArray{<:Any,N})::Array{T,N} where {T,N}
    start = firstindex(a, 1)
    if !(start in (0, 1))
        throw(ArgumentError("the axis of a series must start at 0 or 1, with its constant term, not at $start"))
    end
    out = Array{T,N}(undef, size(a))
    for (i, x) in enumerate(a)
        out[i] = f(x)
    end
    return out
end

"Returns a series or a batch as an `Array{T}`, and copies it only if it is none."
as_array(::Type{T}, a::AbstractVecOrMat) where {T} = a isa Array{T} ? a : map_terms(identity, T, a)

"Reduces a number modulo the modulus of a context."
residue(ctx::Context, x::Integer)::UInt64 = UInt64(mod(x, Int128(ctx.modulus)))

function residue(ctx::Context, x::Rational)::UInt64
    inverse = invmod(big(denominator(x)), big(ctx.modulus))
    return residue(ctx, big(numerator(x)) * inverse)
end

# An Array of UInt64 is passed as it is, and must be reduced. Other numbers are reduced here.
words(::Context, a::Array{UInt64})::Array{UInt64} = a
words(ctx::Context, a::AbstractArray)::Array{UInt64} = map_terms(x -> residue(ctx, x), UInt64, a)

"Allocates a result of `n` terms, or of so many `columns` of them, unless the library would refuse `n`."
function output(::Type{T}, n::Integer, columns::Integer...)::Array{T} where {T}
    n <= MAX_LEN || throw(FastExpError(ERR_TOO_LONG))
    return Array{T}(undef, n, columns...)
end

"The instruction set in use: portable, avx2, avx512 or neon."
function backend(ctx::Context)::String
    name = ccall((:fastexp_ctx_backend, lib), Cstring, (Ptr{Cvoid},), ctx)
    return unsafe_string(name)
end

"Choose how exponentials are computed, such as `FastExp.BLOCK`."
function set_algorithm!(ctx::Context, algorithm::Algorithm)::Nothing
    status = ccall((:fastexp_ctx_set_algorithm, lib), Int32, (Ptr{Cvoid}, UInt32), ctx, UInt32(algorithm))
    remember!(ctx, status, set_algorithm!, algorithm)
end

"Spread large calls over up to this many threads. The default is 1, and 0 takes all cores."
function set_threads!(ctx::Context, threads::Integer)::Nothing
    status = ccall((:fastexp_ctx_set_threads, lib), Int32, (Ptr{Cvoid}, Csize_t), ctx, threads)
    remember!(ctx, status, set_threads!, threads)
end

function set_threads!(ctx::IntContext, threads::Integer)::Nothing
    status = ccall((:fastexp_int_ctx_set_threads, lib), Int32, (Ptr{Cvoid}, Csize_t), ctx, threads)
    remember!(ctx, status, set_threads!, threads)
end

"Cap the bytes held in tables and scratch. The default, 0, stands for what the system can give, and `typemax(UInt)` for no cap."
function set_memory_limit!(ctx::Context, bytes::Integer)::Nothing
    status = ccall((:fastexp_ctx_set_memory_limit, lib), Int32, (Ptr{Cvoid}, Csize_t), ctx, bytes)
    remember!(ctx, status, set_memory_limit!, bytes)
end

function set_memory_limit!(ctx::FloatContext, bytes::Integer)::Nothing
    status = ccall((:fastexp_float_ctx_set_memory_limit, lib), Int32, (Ptr{Cvoid}, Csize_t), ctx, bytes)
    remember!(ctx, status, set_memory_limit!, bytes)
end

function set_memory_limit!(ctx::IntContext, bytes::Integer)::Nothing
    status = ccall((:fastexp_int_ctx_set_memory_limit, lib), Int32, (Ptr{Cvoid}, Csize_t), ctx, bytes)
    remember!(ctx, status, set_memory_limit!, bytes)
end

"Have the functions on arrays take one pass. They then do not look for terms that cancel."
function set_fast!(ctx::FloatContext, is_fast::Bool)::Nothing
    status = ccall((:fastexp_float_ctx_set_fast, lib), Int32, (Ptr{Cvoid}, Cint), ctx, is_fast)
    remember!(ctx, status, set_fast!, is_fast)
end

include("series.jl")
include("polynomial.jl")
include("float.jl")
include("integer.jl")
include("inputs.jl")
include("request.jl")
include("formula.jl")
include("coefficients.jl")
include("linear.jl")
include("by_formula.jl")

end

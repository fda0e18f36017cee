# The functions on arrays of integers, and their progress callback.

"The C interface's `fastexp_int`, which has the layout of a BigInt's limbs."
struct RawInt
    limbs::Ptr{UInt64}
    size::Int64
end

const LIMB_BITS = 64

limb_count(x::Union{RawInt,BigInt})::Int = abs(x.size)

function to_big(x::RawInt)::BigInt
    count = limb_count(x)
    value = BigInt(; nbits = LIMB_BITS * max(count, 1))
    # `nbits` has made room for `count` limbs.
    GC.@preserve value unsafe_copyto!(value.d, x.limbs, count)
    value.size = x.size
    return value
end

"Integers with a copy of their limbs, since Julia frees those of a BigInt at exit, also under a running call."
struct Packed
    limbs::Vector{UInt64}
    headers::Vector{RawInt}
end

function Packed(a::Integers)
    terms = as_array(BigInt, a)
    limbs = Vector{UInt64}(undef, sum(limb_count, terms; init = 0))
    headers = RawInt[]
    start = 1
    # `limbs` has room for the limbs of all terms, and is never resized, so pointers into it stay valid.
    GC.@preserve terms limbs for x in terms
        destination = pointer(limbs, start)
        unsafe_copyto!(destination, x.d, limb_count(x))
        push!(headers, RawInt(destination, x.size))
        start += limb_count(x)
    end
    return Packed(limbs, headers)
end

"Copies a result, and frees it."
function unpack(result::Ptr{Cvoid})::Vector{BigInt}
    try
        data = ccall((:fastexp_ints_data, lib), Ptr{RawInt}, (Ptr{Cvoid},), result)
        count = ccall((:fastexp_ints_len, lib), Csize_t, (Ptr{Cvoid},), result)
        return BigInt[to_big(unsafe_load(data, k)) for k in 1:Int(count)]
    finally
        ccall((:fastexp_ints_free, lib), Cvoid, (Ptr{Cvoid},), result)
    end
end

"""
Runs a callback, and returns 1 if the call has to end: if the callback has returned `false`, or has thrown.

An exception must not pass through C, so it waits in the task for `rethrow_from_callback`.
"""
function should_cancel(callback::Function)::Cint
    try
        return callback() === false
    catch thrown
        task_local_storage(:fastexp_thrown, thrown)
        return 1
    end
end

"Throws what a callback has thrown during the latest call of this task, if anything."
function rethrow_from_callback()::Nothing
    thrown = pop!(task_local_storage(), :fastexp_thrown, nothing)
    thrown === nothing || throw(thrown)
    return nothing
end

"Has `call(result, terms)` compute from the series `a`, and returns the result."
function compute_integers(call::Function, ctx::IntContext, a::Integers)::Vector{BigInt}
    terms = Packed(a)
    result = Ref{Ptr{Cvoid}}(C_NULL)
    status = GC.@preserve terms call(result, terms.headers)
    rethrow_from_callback()
    check(ctx, status)
    return unpack(result[])
end

"The C callback of an `IntContext`. `data` points to the context, which the running call keeps alive."
function report(done::Float64, data::Ptr{Cvoid})::Cint
    return should_cancel() do
        ctx = unsafe_pointer_to_objref(data)::IntContext
        ctx.progress(done)
    end
end

"""
Have calls run `progress(done)` now and then, with the share that is done. If it returns `false` or
throws, the call ends. It must not yield to other tasks. `nothing` is for no callback.
"""
function set_progress!(ctx::IntContext, progress::Union{Function,Nothing})::Nothing
    callback = progress === nothing ? C_NULL : @cfunction(report, Cint, (Float64, Ptr{Cvoid}))
    ctx.progress = progress
    status = ccall((:fastexp_int_ctx_set_progress, lib), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}),
                   ctx, callback, pointer_from_objref(ctx))
    remember!(ctx, status, set_progress!, progress)
end

"The exponential of an exponential generating function whose constant term is 0."
function exp_egf(ctx::IntContext, a::Integers, n::Integer)::Vector{BigInt}
    return compute_integers(ctx, a) do result, terms
        @long ccall((:fastexp_exp_egf_int, lib), Int32, (Ptr{Cvoid}, Ref{Ptr{Cvoid}}, Csize_t, Ptr{RawInt}, Csize_t),
                    ctx, result, n, terms, length(terms))
    end
end

"The logarithm of an exponential generating function whose constant term is 1."
function log_egf(ctx::IntContext, b::Integers, n::Integer)::Vector{BigInt}
    return compute_integers(ctx, b) do result, terms
        @long ccall((:fastexp_log_egf_int, lib), Int32, (Ptr{Cvoid}, Ref{Ptr{Cvoid}}, Csize_t, Ptr{RawInt}, Csize_t),
                    ctx, result, n, terms, length(terms))
    end
end

"The Euler transform of c, whose constant term is 0."
function euler_transform(ctx::IntContext, c::Integers, n::Integer)::Vector{BigInt}
    return compute_integers(ctx, c) do result, terms
        @long ccall((:fastexp_euler_transform_int, lib), Int32, (Ptr{Cvoid}, Ref{Ptr{Cvoid}}, Csize_t, Ptr{RawInt}, Csize_t),
                    ctx, result, n, terms, length(terms))
    end
end

"The c whose Euler transform is a, where a has the constant term 1."
function inverse_euler_transform(ctx::IntContext, a::Integers, n::Integer)::Vector{BigInt}
    return compute_integers(ctx, a) do result, terms
        @long ccall((:fastexp_inverse_euler_transform_int, lib), Int32, (Ptr{Cvoid}, Ref{Ptr{Cvoid}}, Csize_t, Ptr{RawInt}, Csize_t),
                    ctx, result, n, terms, length(terms))
    end
end

"The C interface's `fastexp_int`, which has the layout of a BigInt's limbs."
struct RawInt
    limbs::Ptr{UInt64}
    size::Int64
end

function to_big(x::RawInt)::BigInt
    count = abs(x.size)
    value = BigInt(; nbits = 64 * max(count, 1))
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
    terms = plain(BigInt, a)
    limbs, headers, start = Vector{UInt64}(undef, sum(x -> Int(abs(x.size)), terms; init = 0)), RawInt[], 1
    GC.@preserve terms limbs for x in terms
        push!(headers, RawInt(unsafe_copyto!(pointer(limbs, start), x.d, abs(x.size)), x.size))
        start += abs(x.size)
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

"Goes on with what the callback has thrown."
function rethrown(status::Int32)::Int32
    thrown = pop!(task_local_storage(), :fastexp_thrown, nothing)
    return thrown === nothing ? status : throw(thrown)
end

"Has `call(result, terms)` compute."
function exactly(call::Function, ctx::IntContext, a::Integers)::Vector{BigInt}
    terms, result = Packed(a), Ref{Ptr{Cvoid}}(C_NULL)
    check(ctx, rethrown(GC.@preserve terms call(result, terms.headers)))
    return unpack(result[])
end

# An exception must not pass through C, so it waits in the task until the call is back.
function cancels(goes_on::Function)::Cint
    try
        return goes_on() === false
    catch thrown
        task_local_storage(:fastexp_thrown, thrown)
        return 1
    end
end

report(done::Float64, ctx::Ptr{Cvoid})::Cint = cancels(() -> (unsafe_pointer_to_objref(ctx)::IntContext).progress(done))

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
    return exactly(ctx, a) do result, terms
        @long ccall((:fastexp_exp_egf_int, lib), Int32, (Ptr{Cvoid}, Ref{Ptr{Cvoid}}, Csize_t, Ptr{RawInt}, Csize_t),
                    ctx, result, n, terms, length(terms))
    end
end

"The logarithm of an exponential generating function whose constant term is 1."
function log_egf(ctx::IntContext, b::Integers, n::Integer)::Vector{BigInt}
    return exactly(ctx, b) do result, terms
        @long ccall((:fastexp_log_egf_int, lib), Int32, (Ptr{Cvoid}, Ref{Ptr{Cvoid}}, Csize_t, Ptr{RawInt}, Csize_t),
                    ctx, result, n, terms, length(terms))
    end
end

"The Euler transform of c, whose constant term is 0."
function euler_transform(ctx::IntContext, c::Integers, n::Integer)::Vector{BigInt}
    return exactly(ctx, c) do result, terms
        @long ccall((:fastexp_euler_transform_int, lib), Int32, (Ptr{Cvoid}, Ref{Ptr{Cvoid}}, Csize_t, Ptr{RawInt}, Csize_t),
                    ctx, result, n, terms, length(terms))
    end
end

"The c whose Euler transform is a, where a has the constant term 1."
function inverse_euler_transform(ctx::IntContext, a::Integers, n::Integer)::Vector{BigInt}
    return exactly(ctx, a) do result, terms
        @long ccall((:fastexp_inverse_euler_transform_int, lib), Int32, (Ptr{Cvoid}, Ref{Ptr{Cvoid}}, Csize_t, Ptr{RawInt}, Csize_t),
                    ctx, result, n, terms, length(terms))
    end
end

"Throws the refusal of a formula, with its place marked."
function check(status::Int32, why::Ref{Why}, text::String)::Nothing
    status == 0 && return nothing
    cause, start, stop = sentence(why[]), Int(why[].start), Int(why[].stop)
    if stop > 0
        bytes = codeunits(text)
        before, rest = last(last(split(String(bytes[1:start]), '\n')), 50), first(first(split(String(bytes[start+1:end]), '\n')), 100)
        marks = max(1, min(length(rest), length(String(bytes[start+1:stop]))))
        cause *= "\n  $before$rest\n  " * " "^length(before) * "^"^marks
    end
    throw(FastExpError(status, cause))
end

"The C interface's `fastexp_request`."
struct RawRequest
    size::Csize_t
    text::Ptr{UInt8}
    n::Csize_t
    columns::Csize_t
    first::UInt64
    variables::Ptr{UInt8}
    at::Ptr{UInt8}
    flags::UInt32
    progress::Ptr{Cvoid}
    data::Ptr{Cvoid}
    watch::Ptr{Cvoid}
end

"What is asked of a formula. `powers` is empty, or has room for the C interface's `fastexp_powers`."
struct Request
    text::String
    n::Int
    columns::Int
    first::UInt64
    variables::String
    at::String
    flags::UInt32
    powers::Vector{Int64}
    progress::Union{Function,Nothing}
end

function Request(text::AbstractString, n::Integer, powers::Vector{Int64}; egf::Bool = false, fast::Bool = false, first::Integer = 0,
                 columns::Integer = 0, variables::AbstractString = "", at::Union{AbstractString,Integer} = "",
                 progress::Union{Function,Nothing} = nothing)
    min(n, columns, first) >= 0 || throw(ArgumentError("n, columns and first must not be negative"))
    widemul(max(n, 1), max(columns, 1)) <= MAX_LEN || throw(FastExpError(6))
    return Request(String(text), n, columns, first, String(variables), string(at), egf | UInt32(fast) << 1, powers, progress)
end

numbers(request::Request)::Int = request.n * max(request.columns, 1)

# Ctrl-C is held back while C runs, and let through here.
function report_request(done::Float64, data::Ptr{Cvoid})::Cint
    return cancels() do
        reenable_sigint(GC.safepoint)
        progress = (unsafe_pointer_to_objref(data)::Base.RefValue{Request})[].progress
        progress === nothing || progress(done)
    end
end

"Has `call(powers, request, why)` compute, and throws its refusal."
function ask(call::Function, request::Request, flags::Integer = 0)::Nothing
    why, data = Ref{Why}(), Ref(request)
    GC.@preserve request data begin
        text, variables, at = (Ptr{UInt8}(Base.unsafe_convert(Cstring, x)) for x in (request.text, request.variables, request.at))
        raw = RawRequest(sizeof(RawRequest), text, request.n, request.columns, request.first, variables, at, request.flags | flags,
                         @cfunction(report_request, Cint, (Float64, Ptr{Cvoid})), pointer_from_objref(data), C_NULL)
        powers = isempty(request.powers) ? Ptr{Int64}(C_NULL) : pointer(request.powers)
        return check(disable_sigint(() -> rethrown(call(powers, Ref(raw), why))), why, request.text)
    end
end

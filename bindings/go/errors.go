package fastexp

// #include <fastexp.h>
import "C"

// Status is the kind of a Refusal. Test for it with errors.Is.
type Status int32

// The statuses of fastexp.h. ErrClosed stands for a null context.
const (
	ErrClosed        Status = C.FASTEXP_ERR_NULL_POINTER
	ErrModulus       Status = C.FASTEXP_ERR_MODULUS
	ErrUnreduced     Status = C.FASTEXP_ERR_UNREDUCED
	ErrConstantTerm  Status = C.FASTEXP_ERR_CONSTANT_TERM
	ErrNotInvertible Status = C.FASTEXP_ERR_NOT_INVERTIBLE
	ErrTooLong       Status = C.FASTEXP_ERR_TOO_LONG
	ErrOutOfMemory   Status = C.FASTEXP_ERR_OUT_OF_MEMORY
	ErrArgument      Status = C.FASTEXP_ERR_ARGUMENT
	ErrNotFinite     Status = C.FASTEXP_ERR_NOT_FINITE
	ErrInternal      Status = C.FASTEXP_ERR_INTERNAL
	ErrNoRoot        Status = C.FASTEXP_ERR_NO_ROOT
	ErrNegative      Status = C.FASTEXP_ERR_NEGATIVE
	ErrCancelled     Status = C.FASTEXP_ERR_CANCELLED
	ErrSyntax        Status = C.FASTEXP_ERR_SYNTAX
	ErrNoSeries      Status = C.FASTEXP_ERR_NO_SERIES
	ErrUndetermined  Status = C.FASTEXP_ERR_UNDETERMINED
	ErrPrecision     Status = C.FASTEXP_ERR_PRECISION
)

func (s Status) Error() string {
	return "fastexp: " + s.sentence()
}

// sentence says what the status means.
func (s Status) sentence() string {
	if s == ErrClosed {
		return "the context is closed"
	}
	return C.GoString(C.fastexp_strerror(C.fastexp_status(s)))
}

// refusal returns the error for a status that has no particulars.
func (s Status) refusal() error {
	return &Refusal{Status: s, Cause: s.sentence()}
}

// Refusal is a Status with its particulars. errors.Is finds the Status in it.
type Refusal struct {
	Status Status
	// Cause names the function, the condition that failed and the value.
	Cause string
	// Start and End are the bytes of a formula that the refusal is about, or both 0.
	Start, End int
}

func (r *Refusal) Error() string { return "fastexp: " + r.Cause }

// Unwrap returns the Status.
func (r *Refusal) Unwrap() error { return r.Status }

// checkWithCause returns nil for success, and else a *Refusal with the particulars in why.
func checkWithCause(status C.fastexp_status, why *C.fastexp_why) error {
	if status == C.FASTEXP_OK || Status(status) == ErrClosed {
		return check(status)
	}
	return &Refusal{
		Status: Status(status),
		Cause:  C.GoString(&why.text[0]),
		Start:  int(why.start),
		End:    int(why.end),
	}
}

// check returns nil for success, and else a *Refusal without particulars.
func check(status C.fastexp_status) error {
	if status == C.FASTEXP_OK {
		return nil
	}
	return Status(status).refusal()
}

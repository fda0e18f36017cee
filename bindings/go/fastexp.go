// Package fastexp computes exponentials of truncated power series, and the functions that go with
// them, through the C library that pkg-config finds as fastexp. On Windows, CGO_CFLAGS and
// CGO_LDFLAGS must lead to fastexp.h and fastexp.dll.
//
// Making a context reads the environment, so it must not run at the same time as os.Setenv.
//
// Coefficients go lowest first. A function fills its output, whose length is n: it reads the first n
// terms of each input, and pads a shorter one with zeros. An output may overlap an input. After an
// error the output is untouched and the context stays usable. The functions on whole polynomials, such
// as DivRem and Evaluate, read all terms of their inputs.
//
// Every error is a *Refusal. Test for its Status with errors.Is, as in errors.Is(err, ErrModulus).
package fastexp

// #cgo !windows pkg-config: fastexp
// #cgo windows LDFLAGS: -lfastexp
// #include <fastexp.h>
// static uintptr_t thread_key(void) { static __thread char own; return (uintptr_t)&own; }
import "C"

// MaxLen is the largest n.
const MaxLen = C.FASTEXP_MAX_LEN

// threadKey tells apart the threads that goroutines are locked to, by the address of a thread-local variable.
func threadKey() uintptr { return uintptr(C.thread_key()) }

// Version returns the version of the C library.
func Version() string { return C.GoString(C.fastexp_version()) }

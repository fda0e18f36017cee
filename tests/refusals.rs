//! A refusal names the function, the condition that failed and the value.

use fastexp::{Context, Elementary, Error, FloatContext, Int, IntContext};

/// Asserts that a call for eight terms modulo `m` is refused with the `expected` sentence.
#[track_caller]
fn assert_refused(m: u64, call: impl Fn(&Context, &mut [u64]) -> Result<(), Error>, expected: &str) {
    let context = Context::new(m).unwrap();
    let error = call(&context, &mut [0; 8]).unwrap_err();
    assert_eq!(error.to_string(), expected);
}

#[test]
fn modulo_a_number() {
    assert_refused(
        101,
        |context, out| context.log(out, &[2]),
        "In log, the constant term of a must be 1 modulo 101, but it is 2.",
    );
    assert_refused(
        9,
        |context, out| context.inv(out, &[3]),
        "In inv, the constant term of a must be a unit modulo 9, but it is 3.",
    );
    assert_refused(
        101,
        |context, out| context.revert(out, &[0, 0, 1]),
        "In revert, the coefficient of x in a must be a unit modulo 101, but it is 0.",
    );
    assert_refused(
        35,
        |context, out| context.exp(out, &[]),
        "In exp, n must be at most 5, the least prime factor of the modulus 35, but it is 8.",
    );
    assert_refused(
        7,
        |context, out| context.mul(out, &[1], &[1, 9]),
        "In mul, the coefficient of x^1 in b must be below the modulus 7, but it is 9.",
    );
    assert_refused(
        8,
        |context, out| context.elementary(out, &[], Elementary::Tanh),
        "In tanh, the modulus must be odd, but it is 8.",
    );
    assert_refused(
        7,
        |context, out| context.sqrt(out, &[0, 1]),
        "In sqrt, the lowest power of x in a must be even, but it is x^1.",
    );
    assert_refused(
        9,
        |context, out| context.sqrt(out, &[0, 6, 1]),
        "In sqrt, the lowest coefficient of a must be 1 since the modulus 9 is not prime, but it is 6.",
    );
}

#[test]
fn in_doubles_and_integers() {
    let context = FloatContext::new().unwrap();
    let out = &mut [0.0; 8];
    let why = |result: Result<(), Error>| result.unwrap_err().to_string();
    assert_eq!(
        why(context.inv(out, &[1.0, 1e100])),
        "In inv, the coefficient of x^4 in the result is too large for a double."
    );
    assert_eq!(
        why(context.div(out, &[1.0], &[1.0, f64::NAN])),
        "In div, the coefficient of x^1 in b must be finite, but it is NaN."
    );
    let of_log = why(context.log(out, &[-2.0]));
    assert!(of_log.ends_with("positive for a real result, but it is -2.0."), "{of_log}");
    let of_exp_ln = why(context.exp_ln(out, &[-1.0, 0.0, -0.5]));
    assert!(of_exp_ln.contains("x^2 in h must not be negative, but it is -0.5"), "{of_exp_ln}");

    let context = IntContext::new().unwrap();
    let error = context.log_egf(3, &[Int::new(&[4], true)]).unwrap_err();
    assert_eq!(error.to_string(), "In log_egf, the constant term of b must be 1, but it is -4.");
}

//! The floating-point functions: any input gives finite numbers or a refusal, and where nothing
//! cancels each number is right.

use bytemuck::{cast_slice, cast_slice_mut};
use fastexp::{ErrorCode, FloatContext};
use libfuzzer_sys::arbitrary::{self, Arbitrary};

use crate::common::oracle::Random;
use crate::common::precise::{self, Precise, lift};
use crate::common::promises::{complex, each_is_right, real};

#[derive(Arbitrary, Debug)]
pub struct Case {
    function: u8,
    n: u16,
    e: f64,
    inputs: [Vec<Run>; 2],
}

/// A stretch of terms that fall or rise steadily, with gaps and noise.
#[derive(Arbitrary, Debug)]
struct Run {
    len: u8,
    first: f64,
    slope: i8,
    step: u8,
    noise: u8,
}

fn series(runs: &[Run]) -> Vec<f64> {
    let terms = runs.iter().take(6).flat_map(|run| {
        let mut random = Random(run.noise.into());
        (0..=run.len).map(move |k| {
            let bits =
                f64::from(k) * f64::from(run.slope).powi(3) / 1e5 + f64::from(run.noise) * random.real();
            if k % run.step.saturating_sub(200).max(1) == 0 { run.first * bits.exp2() } else { 0.0 }
        })
    });
    terms.collect()
}

impl Case {
    pub fn check(&self) {
        let c = FloatContext::new().unwrap();
        let n = 1 + usize::from(self.n) % 700;
        let e = self.e;
        let [a, b] = self.inputs.each_ref().map(|runs| series(runs));
        let [x, y] = [&a, &b].map(|a| cast_slice::<f64, [f64; 2]>(&a[..a.len() / 2 * 2]));
        let result = real(2 * n, |out| match self.function % 11 {
            0 => c.exp(out, &a),
            1 => c.mul(out, &a, &b),
            2 => c.div(out, &a, &b),
            3 => c.log(out, &a),
            4 => c.pow(out, &a[..a.len().min(40)], e),
            5 => c.exp_complex(cast_slice_mut(out), x),
            6 => c.mul_complex(cast_slice_mut(out), x, y),
            7 => c.div_complex(cast_slice_mut(out), x, y),
            8 => c.log_complex(cast_slice_mut(out), x),
            9 => c.pow_complex(cast_slice_mut(&mut out[..2 * n.min(40)]), x, e),
            _ => c.inv_complex(cast_slice_mut(out), x),
        });
        assert!(result.map_or_else(
            |error| matches!(error, ErrorCode::NotFinite | ErrorCode::ConstantTerm),
            |f| f.iter().all(|x| x.is_finite())
        ));

        let [mut a, mut b] =
            [a, b].map(|a| [1.0].into_iter().chain(a.iter().map(|x| x.abs().min(1e300))).collect::<Vec<_>>());
        let precise = |a: &[f64]| lift::<Precise>(&complex(a));
        let (result, truth) = match self.function % 4 {
            0 => {
                a[0] = -e.abs().min(1e5);
                (real(n, |out| c.exp(out, &a)), precise::exp(&complex(&a), n))
            }
            1 => (real(n, |out| c.mul(out, &a, &b)), precise::mul(&precise(&a), &precise(&b), n)),
            2 => (real(n, |out| c.pow(out, &a, 3.0)), precise::whole_power(&precise(&a), 3, n)),
            _ => {
                b[1..].iter_mut().for_each(|x| *x = -*x);
                (real(n, |out| c.div(out, &a, &b)), precise::div(&precise(&a), &precise(&b), n))
            }
        };
        each_is_right("fuzz", result, &truth);
    }
}

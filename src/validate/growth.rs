//! The measured exponent of parse time: the slope of time against length, both on a logarithmic scale.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::{Error, Language, Options, Synthesizer};

/// A text is parsed this many times at least, and the fastest counts, since noise only ever adds time.
const FEWEST_RUNS: u32 = 3;
/// A short text is parsed again until this much time has gone into it.
const LEAST_TIME: Duration = Duration::from_millis(20);

/// How parse time grows with the length of the input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Growth {
    /// The bytes of each text, and the time that it takes to parse and type.
    pub points: Vec<(usize, Duration)>,
}

impl Growth {
    /// The `k` for which time is closest to a multiple of `nᵏ`. It needs texts of two lengths, other than zero.
    pub fn exponent(&self) -> Option<f64> {
        let usable = self.points.iter().filter(|(bytes, time)| *bytes > 0 && !time.is_zero());
        let logs: Vec<_> = usable.map(|&(bytes, time)| ((bytes as f64).ln(), time.as_secs_f64().ln())).collect();
        let mean = logs.iter().map(|(x, _)| x).sum::<f64>() / logs.len() as f64;
        let covariance: f64 = logs.iter().map(|(x, y)| (x - mean) * y).sum();
        let variance: f64 = logs.iter().map(|(x, _)| (x - mean).powi(2)).sum();
        (variance > 1e-12).then(|| covariance / variance)
    }
}

/// Times a new synthesizer on each of `texts`: programs, or their starts, of one shape and growing length.
///
/// An invalid text is an error, since parsing stops early in it.
pub fn parse_growth(
    language: impl Language,
    options: &Options,
    texts: impl IntoIterator<Item = impl AsRef<str>>,
) -> Result<Growth, Error> {
    let language = Arc::new(language);
    let measure = |text: &str| {
        let (begun, mut runs, mut fastest) = (Instant::now(), 0, Duration::MAX);
        while runs < FEWEST_RUNS || begun.elapsed() < LEAST_TIME {
            let mut synthesizer = Synthesizer::with_options(language.clone(), options)?;
            let start = Instant::now();
            synthesizer.feed(text)?;
            fastest = fastest.min(start.elapsed());
            runs += 1;
        }
        Ok((text.len(), fastest))
    };
    Ok(Growth { points: texts.into_iter().map(|text| measure(text.as_ref())).collect::<Result<_, Error>>()? })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exponent(lengths: &[usize], nanoseconds: impl Fn(u64) -> u64) -> Option<f64> {
        Growth { points: lengths.iter().map(|&n| (n, Duration::from_nanos(nanoseconds(n as u64)))).collect() }
            .exponent()
    }

    #[test]
    fn the_exponent_of_a_power_is_found_whatever_its_factor() {
        for power in 0..4 {
            let found = exponent(&[0, 10, 30, 100, 700], |n| 17 * n.pow(power)).unwrap();
            assert!((found - f64::from(power)).abs() < 1e-9, "{found} for {power}");
        }
    }

    #[test]
    fn one_length_gives_no_exponent() {
        assert_eq!([&[][..], &[5], &[0, 5], &[7, 7, 7]].map(|lengths| exponent(lengths, |n| n)), [None; 4]);
    }
}

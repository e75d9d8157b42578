//! Times a routine: warms it up, then calls it in batches that are long enough for the clock.

use std::time::{Duration, Instant};

use crate::ir::FunctionId;
use crate::{Error, Script};

/// A batch of calls must take this long, so that reading the clock and entering the script do not count.
const SHORTEST_BATCH: Duration = Duration::from_millis(2);
/// The fewest samples that give a median and quartiles, however slow the routine is.
const FEWEST_SAMPLES: usize = 5;
/// The warm-up takes the measuring time divided by this.
const WARM_UP_SHARE: u32 = 5;

/// The times of a benchmark, in seconds for one call.
pub struct Measurement {
    pub median: f64,
    /// Half the distance between the quartiles.
    pub spread: f64,
    pub fastest: f64,
    /// How many calls were measured.
    pub calls: u64,
    /// The time spent optimising and compiling, which is no part of the other times.
    pub compile_time: Duration,
}

/// Measures for about `time`, or for as long as the fewest samples take.
pub fn measure(script: &mut Script, routine: FunctionId, time: Duration) -> Result<Measurement, Error> {
    let compiled_before = compile_time(script);
    let (mut batch, mut spent) = (1, Duration::ZERO);
    loop {
        let taken = time_batch(script, routine, batch)?;
        spent += taken;
        if taken < SHORTEST_BATCH {
            batch *= 2;
        } else if spent >= time / WARM_UP_SHARE {
            break;
        }
    }
    let (mut samples, started) = (Vec::new(), Instant::now());
    while samples.len() < FEWEST_SAMPLES || started.elapsed() < time {
        samples.push(time_batch(script, routine, batch)?.as_secs_f64() / batch as f64);
    }
    samples.sort_by(f64::total_cmp);
    Ok(Measurement {
        median: quantile(&samples, 0.5),
        spread: (quantile(&samples, 0.75) - quantile(&samples, 0.25)) / 2.0,
        fastest: samples[0],
        calls: batch * samples.len() as u64,
        compile_time: compile_time(script) - compiled_before,
    })
}

/// Times a batch of calls. The routine is compiled by itself and its result comes back here, so the optimiser must keep
/// all the work that leads to the result.
fn time_batch(script: &mut Script, routine: FunctionId, calls: u64) -> Result<Duration, Error> {
    let (compiled_before, started) = (compile_time(script), Instant::now());
    script.call_repeatedly(routine, calls)?;
    Ok(started.elapsed().saturating_sub(compile_time(script) - compiled_before))
}

fn compile_time(script: &Script) -> Duration {
    let statistics = script.statistics();
    statistics.optimise_time + statistics.compile_time
}

fn quantile(sorted: &[f64], fraction: f64) -> f64 {
    let position = fraction * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
    below + (above - below) * position.fract()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quantile_lies_between_its_neighbours() {
        assert_eq!([0.25, 0.5, 0.75].map(|at| quantile(&[1.0, 2.0, 4.0, 100.0], at)), [1.75, 3.0, 28.0]);
        assert_eq!(quantile(&[7.0], 0.5), 7.0);
    }
}

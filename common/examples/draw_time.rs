//! Times `Dataset::draw`: `cargo run --release --example draw_time [shop|tpch|FILE]`.

use std::hint::black_box;
use std::time::Instant;

use tqs_common::dataset::{DataError, DataOptions, Dataset};
use tqs_common::seed;

fn main() -> Result<(), DataError> {
    let started = Instant::now();
    let dataset = Dataset::open(&DataOptions { data: std::env::args().nth(1), ..DataOptions::default() }, 1)?;
    println!("open: {:.1?}", started.elapsed());
    for (rows, worlds) in [(10, 101), (30, 101), (300, 21), (3_000, 5)] {
        let time = |world: usize| {
            let started = Instant::now();
            black_box(dataset.draw(&mut seed::derive(1, "draw", world as u64), rows));
            started.elapsed()
        };
        let mut times: Vec<_> = (0..worlds).map(time).collect();
        times.sort();
        println!("{rows} rows: median {:.2?} of {worlds} worlds", times[worlds / 2]);
    }
    Ok(())
}

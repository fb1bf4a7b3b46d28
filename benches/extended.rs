//! Prints the time and error of each extended-precision product, and the time of LU over each, on one thread.

use dashu_int::IBig;
use dashu_int::ops::Abs;
use mblas::blas::winograd::Variant;
use mblas::cpu::Cpu;
use mblas::extended::{self, Algorithm, Method};
use mblas::runtime::{Context, set_local_threads};
use mblas::view::{Mat, MatMut};
use std::time::Instant;

#[path = "../tests/common/mod.rs"]
mod common;

const METHODS: [Algorithm; 4] = [
    Algorithm::Fastest,
    Algorithm::Blocked,
    Algorithm::Recursive(Variant::Strassen),
    Algorithm::Recursive(Variant::Winograd),
];
/// Numbers are compared as multiples of 2^−UNIT, far below the last part of any.
const UNIT: i32 = 400;

fn fixed<const N: usize>(x: [f64; N]) -> IBig {
    x.iter().map(|part| IBig::try_from((part * 2_f64.powi(UNIT)).trunc()).unwrap()).sum()
}

/// The best of three times in milliseconds for each method, taken in turns.
fn times(mut call: impl FnMut(usize, Method)) -> [f64; 4] {
    let mut best = [f64::INFINITY; 4];
    for (which, algorithm) in METHODS.into_iter().enumerate().cycle().take(12) {
        let start = Instant::now();
        call(which, Method { cpu: Cpu::chosen(), algorithm });
        best[which] = best[which].min(start.elapsed().as_secs_f64() * 1e3);
    }
    best
}

fn report<const N: usize>(name: &str, n: usize) {
    let mut rng = common::Rng(1);
    let mut number = |_| std::array::from_fn(|part| (rng.bits() as i64 as f64) * 2_f64.powi(-63 - 64 * part as i32));
    let [a, b]: [Vec<[f64; N]>; 2] = [(); 2].map(|()| (0..n * n).map(&mut number).collect());
    let (left, right) = (Mat::row_major(&a, n, n, n), Mat::row_major(&b, n, n, n));
    let mut c = [(); 4].map(|()| a.clone());
    let milliseconds = times(|which, method| {
        Context::run(|cx| extended::multiply(cx, method, MatMut::row_major(&mut c[which], n, n, n), left, right))
            .unwrap()
    });
    // The largest error in 200 cells, against exact sums.
    let cells = (0..200).map(|t| t * (n * n - 1) / 199);
    let exact =
        |t: usize| (0..n).map(|l| fixed(a[t / n * n + l]) * fixed(b[l * n + t % n])).sum::<IBig>() >> UNIT as usize;
    let samples: Vec<(usize, IBig)> = cells.map(|t| (t, exact(t))).collect();
    print!("| {name} product | {n} |");
    for (time, c) in milliseconds.iter().zip(&c) {
        let error = samples.iter().map(|(t, sum)| (fixed(c[*t]) - sum).abs()).max().unwrap();
        print!(" {time:.1} ms, {:.0e} |", error.to_f64().value() * 2_f64.powi(-UNIT));
    }
    println!();
    if n == 1024 {
        let [fastest, blocked, strassen, winograd] = times(|_, method| {
            let x = MatMut::row_major(&mut c[0], n, 1, 1);
            Context::run(|cx| extended::solve(cx, method, x, left, right.block(.., ..1))).unwrap()
        });
        println!("| {name} LU | {n} | {fastest:.1} ms | {blocked:.1} ms | {strassen:.1} ms | {winograd:.1} ms |");
    }
}

fn main() {
    set_local_threads(1);
    println!("| task | n | default | blocked | Strassen | Winograd |\n| --- | --- | --- | --- | --- | --- |");
    [256, 512, 1024].into_iter().for_each(|n| report::<2>("double-double", n));
    [256, 512, 1024].into_iter().for_each(|n| report::<4>("quad-double", n));
}

//! Polynomial methods beside each other on one thread, as the tables in docs/polynomials.md.
//!
//! `cargo bench --bench polynomials -- [words] [factoring] [matrices] [large]` prints the best of many runs, in µs.

use mblas::bigpoly::{self, BigModulus};
use mblas::blas::Word;
use mblas::cpu::Cpu;
use mblas::error::Result;
use mblas::modulus::Modulus;
use mblas::poly::{self, Factoring, Method};
use mblas::ring::Ring;
use mblas::runtime::{Context, set_local_threads};
use mblas::view::{Mat, MatMut};
use std::time::{Duration, Instant};

#[path = "../tests/common/mod.rs"]
mod common;
use common::Rng;

const METHODS: [Option<Method>; 4] = [Some(Method::Schoolbook), Some(Method::Karatsuba), Some(Method::Transform), None];
const PRIMES: [u64; 4] = [251, 65521, 8388593, (1 << 31) - 1];
/// Stands for a time that is too long to wait for.
const SKIPPED: f64 = f64::INFINITY;

fn microseconds(mut call: impl FnMut(&Context) -> Result<()>) -> f64 {
    let (start, mut best, mut batch) = (Instant::now(), f64::MAX, 1);
    while start.elapsed() < Duration::from_millis(20) {
        let before = Instant::now();
        (0..batch).for_each(|_| Context::run(&mut call).unwrap());
        best = best.min(before.elapsed().as_secs_f64() * 1e6 / f64::from(batch));
        batch = (100.0 / best) as u32 + 1;
    }
    best
}

fn heading(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

fn row(first: u64, second: usize, times: impl IntoIterator<Item = f64>) {
    let cell = |time: f64| match time {
        SKIPPED => " – |".into(),
        _ => format!(" {time:.*} |", (2.0 - time.log10().floor()).max(0.0) as usize),
    };
    println!("| {first} | {second} |{}", times.into_iter().map(cell).collect::<String>());
}

fn residues(p: u64, len: usize, rng: &mut Rng) -> Vec<u32> {
    (0..len).map(|_| rng.below(p) as u32).collect()
}

fn words(rng: &mut Rng) {
    heading(&["p", "length", "schoolbook", "Karatsuba", "transforms", "chosen"]);
    for (p, len) in PRIMES.into_iter().flat_map(|p| [32, 64, 96, 128, 160, 192, 256, 320, 384, 512].map(|len| (p, len)))
    {
        let (modulus, f, g) = (Modulus::new(p).unwrap(), residues(p, len, rng), residues(p, len, rng));
        let mut h = vec![0; 2 * len - 1];
        row(
            p,
            len,
            METHODS
                .map(|method| microseconds(|cx| poly::multiply_by(cx, &Word::new(&modulus), method, &mut h, &f, &g))),
        );
    }
}

/// The mean over several polynomials, since the time depends on the degrees of the factors.
fn factoring(rng: &mut Rng) {
    heading(&["p", "degree", "Berlekamp", "distinct degrees", "chosen"]);
    for (p, n) in [2, 251, 65521, (1 << 31) - 1].into_iter().flat_map(|p| [50, 250, 500, 1000, 2000].map(|n| (p, n))) {
        let (modulus, inputs) = (Modulus::new(p).unwrap(), [(); 4].map(|()| residues(p, n + 1, rng)));
        let time = |method| {
            microseconds(|cx| {
                inputs.iter().try_for_each(|f| poly::factor(cx, &Word::new(&modulus), method, f).map(drop))
            })
        };
        row(
            p,
            n,
            [Some(Factoring::Berlekamp), Some(Factoring::DistinctDegrees), None].map(|method| time(method) / 4.0),
        );
    }
}

fn matrices(rng: &mut Rng) {
    heading(&["n", "length", "double loop", "stacked", "Karatsuba", "transforms", "chosen", "gain"]);
    let modulus = &Modulus::new(65521).unwrap();
    for (n, len) in [(4, 16), (4, 256), (16, 16), (16, 64), (16, 256), (64, 4), (64, 16), (64, 64), (256, 2), (256, 16)]
    {
        let [a, b] = [(); 2].map(|()| (0..len * n * n).map(|_| rng.below(modulus.p()) as u16).collect::<Vec<_>>());
        let mut c = vec![0; (2 * len - 1) * n * n];
        let double_loop = microseconds(|cx| {
            c.fill(0);
            (0..len).flat_map(|i| (0..len).map(move |j| (i * n * n, j * n * n))).try_for_each(|(i, j)| {
                let (a, b) = (Mat::row_major(&a[i..], n, n, n), Mat::row_major(&b[j..], n, n, n));
                Word::new(modulus).subtract_product(cx, MatMut::row_major(&mut c[i + j..], n, n, n), a, b)
            })
        });
        let times = METHODS.map(|method| match method {
            Some(Method::Transform) if n > 16 => SKIPPED,
            _ => microseconds(|cx| poly::multiply_matrices(cx, &Word::new(modulus), method, [n; 3], &mut c, &a, &b)),
        });
        row(n as u64, len, [double_loop].into_iter().chain(times).chain([double_loop / times[3]]));
    }
}

fn large(rng: &mut Rng) {
    heading(&["bits", "degree", "schoolbook", "Karatsuba", "transforms", "chosen"]);
    for (limbs, n) in [2, 3, 4].into_iter().flat_map(|limbs| [7, 15, 20, 30, 50, 100, 200].map(|n| (limbs, n))) {
        let mut p = vec![!0; limbs];
        p[0] = rng.bits() | 1;
        let (modulus, len) = (&BigModulus::new(&p, Cpu::chosen()).unwrap(), (n + 1) * limbs);
        let [f, g] = [(); 2].map(|()| (0..len).map(|_| rng.bits()).collect::<Vec<_>>());
        let mut h = vec![0; 2 * len - limbs];
        let time = |method| microseconds(|cx| bigpoly::multiply(cx, modulus, method, &mut h, &f, &g));
        row(64 * limbs as u64, n, METHODS.map(time));
    }
}

fn main() {
    set_local_threads(1);
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let tables = [("words", words as fn(&mut Rng)), ("factoring", factoring), ("matrices", matrices), ("large", large)];
    for (_, table) in tables.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name)) {
        table(&mut Rng(1));
    }
}

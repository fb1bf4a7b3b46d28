//! The product's rate as a share of that of its microkernels in the L1 cache, on one thread. Prints a table.

use mblas::blas::{Recursion, Scalars, Word};
use mblas::element::Element;
use mblas::kernels::blas::product::Product;
use mblas::modulus::Modulus;
use mblas::runtime::{Context, set_local_threads};
use std::time::Instant;

#[path = "../tests/common/mod.rs"]
mod common;

const ROUNDS: usize = 20;

#[repr(align(64))]
struct Zeros([u8; 128 << 10]);

/// Raises `best` to the multiply-adds in a nanosecond of `work`, which returns their number.
fn measure(best: &mut f64, work: impl FnOnce() -> usize) {
    let start = Instant::now();
    *best = best.max(work() as f64 / start.elapsed().as_nanos() as f64);
}

fn row<E: Element>(p: u64, n: usize) {
    let (modulus, mut rng) = (&Modulus::new(p).unwrap(), common::Rng(p));
    let [a, b, mut c] = [(); 3].map(|()| common::matrix_of::<E>(n, n, |_, _| rng.below(p)));
    let (product, zeros) = (Product::new(modulus, (n, n, n)), &mut Zeros([0; _]).0);
    let (mut inner, mut rates) = (0.0, [0.0; 2]);
    for _ in 0..ROUNDS {
        measure(&mut inner, || product.repeat_inner_loop::<E>(20_000, zeros));
        for (rate, recursion) in rates.iter_mut().zip([Recursion::Never, Recursion::Auto]) {
            let (ring, c) = (Word::new(modulus), c.view_mut());
            measure(rate, || {
                Context::run(|cx| ring.multiply_with(cx, (None, recursion), c, a.view(), b.view(), Scalars::PLAIN))
                    .unwrap();
                n * n * n
            });
        }
    }
    let [blocked, whole] = rates.map(|rate| format!("{rate:.1}, {:.0}%", 100.0 * rate / inner));
    println!("| {p} | {n} | `{:?}` | {inner:.1} | {blocked} | {whole} |", product.kind());
}

fn main() {
    set_local_threads(1);
    println!("| p | n | scheme | inner loop | blocked product | with Strassen's steps |\n|{}", " --- |".repeat(6));
    row::<u8>(251, 2048);
    row::<u16>(4093, 2048);
    row::<u16>(65521, 2048);
    row::<u32>(8388593, 2048);
    row::<u32>(998244353, 1024);
    row::<u32>((1 << 31) - 1, 1024);
}

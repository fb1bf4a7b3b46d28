//! What the Rust tests share: seeded randomness, moduli on every instruction set, and a plain product.
#![allow(dead_code)]

mod poly_tuning;

use mblas::cpu::{Cpu, Tuning};
use mblas::element::Lane;
use mblas::error::{Result, Status};
use mblas::modulus::{Modulus, Wide};
use mblas::runtime::{Callback, Context, set_progress};
use mblas::view::{Mat, Matrix};
use proptest::test_runner::{Config, RngSeed};
use std::ffi::{c_int, c_void};
use std::sync::LazyLock;

/// For a very slow emulator: a tenth of the random cases, and only the chosen family of kernels.
pub fn is_brief() -> bool {
    std::env::var_os("MBLAS_BRIEF").is_some()
}

/// Cut-offs so low that small inputs reach the methods for large ones.
static SHRUNK: LazyLock<Tuning> = LazyLock::new(|| Tuning {
    name: "shrunk",
    raw_byte_steps: [64; 2],
    raw_short_steps: [64; 2],
    raw_word_steps: 64,
    long_line: 16,
    bits_from: [8; 2],
    tiles_from: 1,
    prefetch_from_bytes: 0,
    block_sixteenths: 1,
    winograd_from: 66,
    winograd_per_rate: 0.0,
    wide_cells_up_to: 40,
    wide_long_line: 4,
    wide_worth_in_images: [14.0; 4],
    wide_image_overhead: 10.0,
    wide_winograd_from: 12,
    packed_from: 0,
    batch_lanes_up_to: 5,
    batch_lanes_from: 1,
    scalar_rows_up_to: 1,
    scalar_inverse_up_to: [1; 2],
    stored_inverse_up_to: 3,
    few_sides: [40; 2],
    power_by_form_from: [1, 2],
    window_up_to: 2,
    bit_rows_up_to: 2,
    bit_tables_from: [6; 2],
    krylov_from: 3,
    krylov_order: 2,
    split_from: 4,
    block_triangle_from: 2,
    composite_panel: 3,
    extended_residues_from: [2; 2],
    precise_base: 3,
    poly: poly_tuning::SHRUNK,
    ..*Cpu::chosen().tuning
});

/// Each kind of core that this CPU can act as, and then the chosen one with shrunk cut-offs.
pub fn cpus() -> impl Iterator<Item = Cpu> {
    let real = Cpu::available().filter(|cpu| !is_brief() || cpu.features.words() == Cpu::chosen().features.words());
    real.chain((!is_brief()).then(|| Cpu { tuning: &SHRUNK, ..Cpu::chosen() }))
}

/// Picks one of those for each family of kernels, and the shrunk one. They run all code that does not vary within a family.
pub fn stands_for_its_family(cpu: Cpu) -> bool {
    let family = Cpu::available().filter(|other| other.features.words() == cpu.features.words());
    cpu.tuning.name == SHRUNK.name || family.last() == Some(cpu)
}

/// A fixed seed, and no files of past failures.
pub fn config(cases: u32) -> Config {
    let cases = if is_brief() { cases.div_ceil(10) } else { cases };
    Config { cases, rng_seed: RngSeed::Fixed(0x4d42), failure_persistence: None, ..Config::default() }
}

/// Z/pZ on each of those.
pub fn rings(p: u64) -> impl Iterator<Item = Modulus> {
    let modulus = Modulus::new(p).unwrap();
    cpus().map(move |cpu| modulus.with_cpu(cpu))
}

/// The same in 64-bit cells.
pub fn wide_rings(p: u64) -> impl Iterator<Item = Wide> {
    let ring = Wide::new(p).unwrap();
    cpus().map(move |cpu| ring.with_cpu(cpu))
}

/// Primes above 2^32, on both sides of each change of kernel.
pub const WIDE_PRIMES: [u64; 9] = [
    (1 << 32) + 15,
    (1 << 40) - 87,
    (1 << 52) - 47,
    (1 << 52) + 21,
    (1 << 61) - 1,
    (1 << 62) + 135,
    (1 << 63) - 25,
    (1 << 63) + 29,
    u64::MAX - 58,
];

/// a·b + c mod p
pub fn mul_add(p: u64, a: u64, b: u64, c: u64) -> u64 {
    ((u128::from(a) * u128::from(b) + u128::from(c)) % u128::from(p)) as u64
}

/// 1/a mod the prime p, by Fermat's theorem.
pub fn plain_inverse(p: u64, a: u64) -> u64 {
    (0..=p.ilog2()).rev().fold(1, |x, bit| mul_add(p, mul_add(p, x, x, 0), [1, a][((p - 2) >> bit & 1) as usize], 0))
}

/// SplitMix64.
pub struct Rng(pub u64);

impl Rng {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let x = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ x >> 31
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        self.bits() % bound
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u64) as usize]
    }

    /// Residues mod p, extreme residues, or raw bits; the style is drawn once.
    pub fn cells<L: Lane>(&mut self, p: u64, len: usize) -> Vec<L> {
        let style = self.below(4);
        let extremes = [0, 1, p - 1, (p - 1) / 2, p / 2, p.div_ceil(2) % p];
        let cell = |_| match style {
            0 => self.bits(),
            1 => self.pick(&extremes),
            _ => self.below(p),
        };
        (0..len).map(cell).map(L::truncate).collect()
    }

    pub fn matrix<L: Lane>(&mut self, p: u64, rows: usize, cols: usize) -> Matrix<L> {
        let cells = self.cells::<L>(p, rows * cols);
        matrix_of(rows, cols, |i, j| cells[i * cols + j].widen())
    }
}

pub fn matrix_of<L: Lane>(rows: usize, cols: usize, mut cell: impl FnMut(usize, usize) -> u64) -> Matrix<L> {
    let mut matrix = Matrix::zeroed(rows, cols).unwrap();
    for i in 0..rows {
        for j in 0..cols {
            matrix.row_mut(i)[j] = L::truncate(cell(i, j));
        }
    }
    matrix
}

/// The cells row by row.
pub fn cells_of<L: Lane>(x: Mat<L>) -> Vec<u64> {
    (0..x.rows()).flat_map(|i| (0..x.cols()).map(move |j| x.get(i, j).widen())).collect()
}

/// A·B mod p, row by row, in 128-bit arithmetic.
pub fn plain_product<L: Lane>(p: u64, a: Mat<L>, b: Mat<L>) -> Vec<u64> {
    let (k, rows, columns) = (a.cols(), cells_of(a), cells_of(b.transposed()));
    let cell = |i: usize, j: usize| {
        let terms = rows[i * k..][..k].iter().zip(&columns[j * k..][..k]);
        let add = |sum: u128, (&x, &y): (&u64, &u64)| {
            let product = u128::from(x) * u128::from(y);
            sum.checked_add(product).unwrap_or_else(|| sum % u128::from(p) + product)
        };
        (terms.fold(0, add) % u128::from(p)) as u64
    };
    (0..a.rows()).flat_map(|i| (0..b.cols()).map(move |j| cell(i, j))).collect()
}

/// Runs `body` as one call under a progress function that gives `answer`.
#[allow(unsafe_code)]
pub fn watched<T>(mut answer: c_int, body: impl FnOnce(&Context) -> T) -> T {
    unsafe extern "C" fn report(answer: *mut c_void, _: f64) -> c_int {
        // SAFETY: the pointer is to `answer`.
        unsafe { *answer.cast() }
    }
    // SAFETY: `answer` outlives the call, after which the callback is removed.
    set_progress(Some(unsafe { Callback::new(report, (&raw mut answer).cast()) }));
    let result = Context::run(body);
    set_progress(None);
    result
}

pub type Pass<'a> = &'a dyn Fn(&Context) -> Result<()>;

/// Checks that each of `passes` heeds a request to cancel, however little it has to do.
pub fn assert_cancellable(passes: &[Pass]) {
    watched(1, |cx| {
        while cx.advance(0).is_ok() {
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        for (i, pass) in passes.iter().enumerate() {
            assert_eq!(pass(cx).map_err(|error| error.status), Err(Status::Cancelled), "pass {i}");
        }
    });
}

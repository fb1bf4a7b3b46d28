//! The product by AMX. Without it, this repeats the tests of the best kernel that there is.

use crate::common::{Rng, cells_of, matrix_of, plain_product};
use mblas::blas::{Recursion, Scalars, Word};
use mblas::cpu::{Cpu, Tuning};
use mblas::element::Element;
use mblas::modulus::Modulus;
use mblas::ring::Ring;
use mblas::runtime::Context;
use mblas::view::{Layout, MatMut, Matrix};

fn in_tiles(p: u64) -> Modulus {
    let best = Cpu::available().last().unwrap();
    if let Ok(expected) = std::env::var("MBLAS_EXPECT_KERNEL") {
        assert_eq!(best.features.name().to_str(), Ok(&*expected));
    }
    let tuning = Tuning { tiles_from: 1, few_vectors: [0; 2], few_terms: [0; 3], strip_widths: [0; 2], ..*best.tuning };
    Modulus::new(p).unwrap().with_cpu(Cpu { tuning: Box::leak(Box::new(tuning)), ..best })
}

fn check<E: Element>(p: u64, rng: &mut Rng) {
    let modulus = in_tiles(p);
    // Each crosses another edge: of a block, of the panels in the cache, and of a pass.
    for (round, (m, n, k)) in [(33, 47, 65), (2, 801, 5), (3, 17, 1100), (70, 3, 1)].into_iter().enumerate() {
        let turned = [(); 2].map(|()| rng.below(2) == 0);
        let mut draw = |rows, cols, turned| {
            let (rows, cols) = if turned { (cols, rows) } else { (rows, cols) };
            matrix_of::<E>(rows, cols, |_, _| rng.bits())
        };
        let (a, b, before) = (draw(m, k, turned[0]), draw(k, n, turned[1]), cells_of(draw(m, 2 * n, false).view()));
        let (a, b) = (a.view().transposed_if(turned[0]), b.view().transposed_if(turned[1]));
        let product = plain_product(p, a, b);
        for (scalars, step) in [(Scalars::PLAIN, 1 + round % 2), (Scalars { alpha: p - 1, beta: p / 2 }, 2 - round % 2)]
        {
            let (mut cells, mut expected) =
                (before.iter().map(|&x| E::truncate(x)).collect::<Vec<_>>(), before.clone());
            for (t, sum) in product.iter().enumerate() {
                let cell = &mut expected[t / n * 2 * n + t % n * step];
                *cell = (sum * scalars.alpha % p + *cell % p * scalars.beta % p) % p;
            }
            let layout = Layout::new(m, n, 2 * n as isize, step as isize);
            let c = unsafe { MatMut::from_raw(cells.as_mut_ptr(), layout) };
            Context::run(|cx| Word::new(&modulus).multiply_with(cx, (None, Recursion::Auto), c, a, b, scalars))
                .unwrap();
            assert!(cells.iter().map(|x| x.widen()).eq(expected), "{modulus:?}, {m}×{n}×{k}, {scalars:?}");
        }
    }
    for value in [p - 1, u64::MAX >> (64 - E::BITS)] {
        let (a, mut c) = (matrix_of::<E>(3, 2049, |_, _| value), Matrix::zeroed(3, 3).unwrap());
        Context::run(|cx| Word::new(&modulus).multiply(cx, c.view_mut(), a.view(), a.view().transposed())).unwrap();
        assert_eq!(cells_of(c.view()), [value * value % p * 2049 % p; 9], "{modulus:?}");
    }
}

#[test]
fn residues_of_each_number_of_bytes_in_each_width() {
    let rng = &mut Rng(9);
    [2, 251, 256].into_iter().for_each(|p| check::<u8>(p, rng));
    [256, 257, 65521, 1 << 16].into_iter().for_each(|p| check::<u16>(p, rng));
    [5, 1 << 16, 65537, 1 << 24, (1 << 24) + 1, 4294967291, 1 << 32].into_iter().for_each(|p| check::<u32>(p, rng));
}

//! Long sums of the worst values, and products large enough for every level of blocking, recursion and threads.

use crate::common::{Rng, cells_of, cpus, matrix_of, plain_product, rings};
use crate::moduli;
use mblas::blas::{self, Op, Recursion, Scalars, Word};
use mblas::element::Element;
use mblas::kernels::blas::product::{Bound, Kind, Product};
use mblas::modulus::{Method, Modulus, Reducer};
use mblas::ring::Ring;
use mblas::runtime::{Context, set_local_threads};
use mblas::view::{Mat, MatMut, Matrix, Source};

/// Every core that pairs does so from this size.
const LONG_LINES: usize = 128;

/// The scheme for short lines, and the one for long lines if it differs, each with the fewest lines that take it.
fn schemes(modulus: &Modulus) -> Vec<(usize, Kind, Bound)> {
    let products = [1, LONG_LINES].map(|n| (n, Product::new(modulus, (n, n, n))));
    let mut both = products.map(|(n, product)| (n, product.kind(), product.bound())).to_vec();
    both.dedup_by_key(|(_, kind, bound)| (*kind, bound.paired));
    both
}

#[test]
fn the_moduli_lie_on_both_sides_of_every_change_of_kernel() {
    let all = moduli::<u32>();
    for pair in all.windows(2) {
        for (low, high) in rings(pair[0]).zip(rings(pair[1])) {
            let kinds = [low, high].map(|modulus| {
                let traits =
                    |(_, kind, it): (_, Kind, Bound)| (kind, it.paired, kind == Kind::CarriedShorts && it.span > 1);
                schemes(&modulus).into_iter().map(traits).collect::<Vec<_>>()
            });
            assert!(kinds[0] == kinds[1] || pair[0] + 1 == pair[1], "{kinds:?} meet somewhere in {pair:?}");
        }
    }
}

/// Row i of A and column j of B are constant, so every sum takes the same extreme term as often as the depth allows.
fn constant_lines<E: Element>() {
    let all = moduli::<E>().into_iter().flat_map(rings);
    for (modulus, (lines, kind, bound)) in all.flat_map(|it| schemes(&it).into_iter().map(move |scheme| (it, scheme))) {
        let p = modulus.p();
        let mut sizes = vec![1, p / 2, (p - 1) / 2];
        if kind == Kind::Digits {
            sizes.extend([2047, 2048, 2049].map(|low| ((p / 2) & !4095) - low));
        }
        if kind == Kind::Toom {
            // The two low digits are −1024 or 1023, under the largest top digit.
            let below = |low: u64| ((p / 2 - low) & !((1 << 22) - 1)) + low;
            sizes.extend([1023, 1024, 1025].into_iter().flat_map(|low| [1023, 1024].map(|mid| below(mid << 11 | low))));
        }
        // Those that the estimates round worst: halfway between the last two multiples of the scale.
        let scale = bound.scale_squared.sqrt();
        if scale > 0.0 {
            let halfway = (((p / 2) as f64 / scale).round() - 0.5) * scale;
            sizes.extend([-256.0, -1.0, 0.0, 1.0, 256.0].map(|nudge| (halfway + nudge).abs() as u64));
        }
        let all_bits = (1 << E::BITS) - 1;
        let values: Vec<u64> =
            sizes.iter().flat_map(|&size| [size % p, (p - size % p) % p]).chain([all_bits]).collect();
        let n = values.len().max(lines);
        let values: Vec<u64> = values.into_iter().cycle().take(n).collect();
        for k in [bound.kc, 2 * bound.kc + 1] {
            let (a, mut c) = (matrix_of::<E>(n, k, |i, _| values[i]), Matrix::zeroed(n, n).unwrap());
            Context::run(|cx| Word::new(&modulus).multiply(cx, c.view_mut(), a.view(), a.view().transposed())).unwrap();
            let expected = matrix_of::<E>(n, n, |i, j| values[i] * values[j] % p * k as u64 % p);
            assert_eq!(cells_of(c.view()), cells_of(expected.view()), "{modulus:?}, k = {k}");
        }
    }
}

#[test]
fn constant_lines_do_not_overflow() {
    constant_lines::<u8>();
    constant_lines::<u16>();
    constant_lines::<u32>();
}

fn long_sums<E: Element>() {
    // No multiple of 3, or every sum mod 3 would be 0.
    const LEN: usize = 140_033;
    let cases = [3, (1 << E::BITS) - 5, 1 << E::BITS].into_iter().flat_map(rings);
    for (modulus, top) in cases.flat_map(|modulus| [(modulus, u64::MAX), (modulus, 1 << (E::BITS - 1))]) {
        let (p, value) = (modulus.p(), E::truncate(top));
        let expected = value.widen() * value.widen() % p * LEN as u64 % p;
        let cells = vec![value; 3 * LEN];
        let x = Mat::vector(&cells[..LEN]);
        assert_eq!(blas::dot(&Word::new(&modulus), x, x), expected);
        for matrix in [Mat::row_major(&cells, 3, LEN, LEN), Mat::row_major(&cells, LEN, 3, 3).transposed()] {
            let mut z = [E::truncate(expected + 1); 3];
            Context::run(|cx| blas::matrix_vector(cx, &Word::new(&modulus), MatMut::vector(&mut z), matrix, x, None))
                .unwrap();
            assert_eq!(z.map(E::widen), [expected; 3], "{modulus:?}");
        }
    }
}

fn small_products<E: Element>() {
    let shapes = [(3, 3, 3), (4, 4, 4), (3, 17, 32), (32, 32, 32), (1, 64, 31), (5, 9, 64), (64, 64, 64)];
    for modulus in [3, (1 << E::BITS) - 5, 1 << E::BITS].into_iter().flat_map(rings) {
        let p = modulus.p();
        for ((m, n, k), left) in shapes.into_iter().flat_map(|shape| [(shape, 0), (shape, u64::MAX)]) {
            let (a, b) = (matrix_of::<E>(m, k, |_, _| left), matrix_of::<E>(k, n, |_, _| u64::MAX));
            let (sum, old) = (plain_product(p, a.view(), b.view())[0], b.view().get(0, 0).widen() % p);
            for scalars in [Scalars::PLAIN, Scalars { alpha: p - 1, beta: p - 1 }] {
                let mut c = matrix_of::<E>(m, n, |_, _| u64::MAX);
                Context::run(|cx| Word::new(&modulus).add_product(cx, c.view_mut(), a.view(), b.view(), scalars))
                    .unwrap();
                let expected = (sum * scalars.alpha % p + old * scalars.beta % p) % p;
                assert_eq!(cells_of(c.view()), vec![expected; m * n], "{modulus:?}, {scalars:?}");
            }
        }
    }
}

/// Up to 256 columns, rows are summed and reduced a vector of them at a time.
fn short_rows<E: Element>() {
    let rng = &mut Rng(5);
    for modulus in moduli::<E>().into_iter().flat_map(rings) {
        for (rows, cols) in [(4, 1), (19, 33), (7, 255), (33, 256), (5, 257)] {
            let random = rng.matrix::<E>(1 << E::BITS, rows, cols);
            let cell = |i: usize, j| [u64::MAX, 0, random.view().get(i, j).widen()][i % 3];
            let matrix = matrix_of::<E>(rows, cols, cell);
            for x in [0, 2].map(|i| matrix.view().block(i..i + 1, ..)) {
                let mut z = vec![E::ZERO; rows];
                Context::run(|cx| {
                    blas::matrix_vector(cx, &Word::new(&modulus), MatMut::vector(&mut z), matrix.view(), x, None)
                })
                .unwrap();
                let expected = plain_product(modulus.p(), x, matrix.view().transposed());
                assert_eq!(cells_of(Mat::vector(&z)), expected, "{modulus:?}, {rows}×{cols}");
            }
        }
    }
}

#[test]
fn short_rows_of_the_largest_bits_do_not_overflow() {
    short_rows::<u8>();
    short_rows::<u16>();
    short_rows::<u32>();
}

#[test]
fn small_products_of_the_largest_bits_do_not_overflow() {
    small_products::<u8>();
    small_products::<u16>();
    small_products::<u32>();
}

/// The weights of a column-major matrix are centred and cut into digits, and its cells are offset by 2^15.
#[test]
fn the_largest_digits_of_weights_do_not_overflow() {
    const LEN: usize = 1100;
    for modulus in [3, 257, 65521, 65536].into_iter().flat_map(rings) {
        let (p, cells) = (modulus.p(), matrix_of::<u16>(LEN, 3, |_, j| [0, 1 << 15, 0xffff][j]));
        for weight in [127, 128, p.wrapping_sub(128), p / 2, p / 2 + 1, 32640, 0xffff] {
            let (x, mut z) = (matrix_of::<u16>(1, LEN, |_, _| weight % 65536), [0; 3]);
            let matrix = cells.view().transposed();
            Context::run(|cx| {
                blas::matrix_vector(cx, &Word::new(&modulus), MatMut::vector(&mut z), matrix, x.view(), None)
            })
            .unwrap();
            assert_eq!(cells_of(Mat::vector(&z)), plain_product(p, x.view(), cells.view()), "{modulus:?}, {weight}");
        }
    }
}

#[test]
fn long_dot_products_do_not_overflow() {
    long_sums::<u8>();
    long_sums::<u16>();
    long_sums::<u32>();
}

fn scale_everything<E: Element>(p: u64, factors: impl Iterator<Item = u64> + Clone) {
    let x: Vec<E> = (0..1 << E::BITS).map(E::truncate).collect();
    for (modulus, alpha) in rings(p).flat_map(|modulus| factors.clone().map(move |alpha| (modulus, alpha))) {
        let y = |x: &E| if x.widen().is_multiple_of(2) { p - 1 } else { x.widen() % p };
        let (mut z, mut sum) = (x.clone(), x.iter().map(y).map(E::truncate).collect::<Vec<_>>());
        blas::apply(&Word::new(&modulus), Op::Scale(alpha), MatMut::vector(&mut z), Source::Output, Source::Output);
        assert!(z.iter().zip(&x).all(|(z, x)| z.widen() == x.widen() * alpha % p), "{modulus:?} by {alpha}");
        blas::axpy(&Word::new(&modulus), MatMut::vector(&mut sum), alpha, Mat::vector(&x));
        assert!(sum.iter().zip(&x).all(|(z, x)| z.widen() == (x.widen() * alpha + y(x)) % p), "{modulus:?} by {alpha}");
    }
}

#[test]
fn scaling_and_axpy_are_right_for_every_narrow_element() {
    (2..=256).for_each(|p| scale_everything::<u8>(p, 0..p));
    moduli::<u16>().into_iter().for_each(|p| scale_everything::<u16>(p, [1, p / 3, p / 2, p - 1].into_iter()));
}

fn large_product<E: Element>(p: u64, (m, n, k): (usize, usize, usize), recursion: Recursion, rng: &mut Rng) {
    let turned = [(); 3].map(|()| rng.below(3) == 0);
    let mut draw = |rows, cols, turned| if turned { rng.matrix::<E>(p, cols, rows) } else { rng.matrix(p, rows, cols) };
    let (a, b, before) = (draw(m, k, turned[0]), draw(k, n, turned[1]), draw(m, n, turned[2]));
    let (a, b) = (a.view().transposed_if(turned[0]), b.view().transposed_if(turned[1]));
    let (product, old) = (plain_product(p, a, b), cells_of(before.view().transposed_if(turned[2])));
    for (run, modulus) in rings(p).enumerate() {
        set_local_threads(1 + run % 3);
        for scalars in [Scalars::PLAIN, Scalars { alpha: p - 1, beta: p / 2 }] {
            let mut c = Context::run(|cx| blas::copy_of(cx, before.view())).unwrap();
            let mut c = c.view_mut().transposed_if(turned[2]);
            Context::run(|cx| Word::new(&modulus).multiply_with(cx, (None, recursion), c.reborrow(), a, b, scalars))
                .unwrap();
            let expected = product.iter().zip(&old).map(|(x, y)| (x * scalars.alpha % p + y * scalars.beta % p) % p);
            assert!(expected.eq(cells_of(c.view())), "{modulus:?}, {m}×{n}×{k}, {recursion:?}, {scalars:?}");
        }
    }
}

#[test]
fn several_winograd_steps_on_odd_shapes() {
    let rng = &mut Rng(1);
    for shape in [(8, 8, 8), (15, 23, 31), (67, 41, 90), (2, 100, 3)] {
        large_product::<u8>(251, shape, Recursion::AtLeast(3), rng);
        large_product::<u16>(65536, shape, Recursion::AtLeast(3), rng);
        large_product::<u32>(4294967291, shape, Recursion::AtLeast(3), rng);
    }
}

#[test]
fn products_span_several_blocks_and_threads() {
    let rng = &mut Rng(2);
    for shape in [(20, 1100, 2100), (300, 310, 290), (2, 4500, 900), (4500, 1, 900)] {
        large_product::<u8>(13, shape, Recursion::Auto, rng);
        large_product::<u16>(65521, shape, Recursion::Auto, rng);
        large_product::<u32>(rng.pick(&[8388593, 4294967291]), shape, Recursion::Auto, rng);
    }
    large_product::<u32>((1 << 31) - 1, (520, 515, 530), Recursion::Auto, rng);
}

/// Only Zen 4 has schemes for long lines; the others take their usual ones.
/// The depths leave an odd and an even number of steps of bytes, and the last tile has one vector.
#[test]
fn schemes_for_long_lines_on_random_operands() {
    let rng = &mut Rng(7);
    for cpu in cpus().filter(|cpu| cpu.tuning.name != "shrunk") {
        let has_one = |p| schemes(&Modulus::new(p).unwrap().with_cpu(cpu)).len() > 1;
        assert_eq!(moduli::<u32>().into_iter().any(has_one), cpu.tuning.name == "Zen 4", "{cpu:?}");
    }
    for p in moduli::<u32>() {
        let shape = (LONG_LINES + 3, LONG_LINES + 9, LONG_LINES / 2 + rng.pick(&[1, 6]));
        match p {
            ..=256 => large_product::<u8>(p, shape, Recursion::Auto, rng),
            257..=65536 => large_product::<u16>(p, shape, Recursion::Auto, rng),
            _ => large_product::<u32>(p, shape, Recursion::Auto, rng),
        }
    }
}

/// Few lines of C go by matrix-vector products on shared blocks, and few terms by row operations.
#[test]
fn thin_products_with_long_lines() {
    let rng = &mut Rng(6);
    for shape in [(3, 2100, 600), (2100, 3, 600), (530, 5, 520), (4, 513, 515), (520, 530, 1), (515, 513, 4)] {
        for _ in 0..3 {
            large_product::<u8>(251, shape, Recursion::Auto, rng);
            large_product::<u16>(65536, shape, Recursion::Auto, rng);
            large_product::<u32>(4294967291, shape, Recursion::Auto, rng);
        }
    }
}

#[test]
fn strips_of_small_products() {
    let rng = &mut Rng(8);
    for (long, short, k) in [(65, 16, 16), (333, 9, 5), (130, 32, 31)] {
        for shape in [(long, short, k), (short, long, k)].repeat(4) {
            large_product::<u8>(251, shape, Recursion::Auto, rng);
            large_product::<u16>(65521, shape, Recursion::Auto, rng);
        }
    }
}

/// A named method recurses from a small size, so these shapes have shared steps, private ones, and thin last slabs.
#[test]
fn threads_recurse_on_slabs_of_their_own() {
    let (p, rng) = (65521, &mut Rng(4));
    let modulus = Modulus::new(p).unwrap();
    let reducer = Reducer::new(modulus, Method::Reciprocal).unwrap();
    for (m, n, k) in [(263, 259, 271), (140, 129, 150), (700, 66, 67), (70, 129, 400)] {
        let (a, b, before) = (rng.matrix::<u16>(p, m, k), rng.matrix(p, k, n), rng.matrix(p, m, n));
        let (product, old) = (plain_product(p, a.view(), b.view()), cells_of(before.view()));
        for (threads, beta) in [(2, 0), (2, 1), (3, 0), (4, 9)] {
            set_local_threads(threads);
            let (mut c, scalars) =
                (Context::run(|cx| blas::copy_of(cx, before.view())).unwrap(), Scalars { alpha: 5, beta });
            let method = (Some(&reducer), Recursion::Auto);
            Context::run(|cx| Word::new(&modulus).multiply_with(cx, method, c.view_mut(), a.view(), b.view(), scalars))
                .unwrap();
            let expected = product.iter().zip(&old).map(|(x, y)| (5 * x + beta * y) % p);
            assert!(expected.eq(cells_of(c.view())), "{m}×{n}×{k} on {threads} threads, β = {beta}");
        }
    }
}

#[test]
fn products_on_planes_of_bits() {
    let rng = &mut Rng(3);
    for shape in [(193, 577, 2113), (2050, 200, 195), (256, 256, 256)] {
        large_product::<u8>(2, shape, Recursion::Auto, rng);
        large_product::<u16>(2, shape, Recursion::AtLeast(1), rng);
        large_product::<u32>(2, shape, Recursion::Never, rng);
    }
    large_product::<u8>(3, (401, 577, 1100), Recursion::Auto, rng);
    large_product::<u16>(3, (2050, 20, 70), Recursion::Auto, rng);
    large_product::<u32>(3, (70, 530, 130), Recursion::AtLeast(1), rng);
}

//! The three levels and elimination in one width.

use super::mb::{self, E};
use crate::common::{Rng, is_brief};
use crate::plain::Plain;
use mblas::element::Lane;
use mblas::ffi::modulus::MBModInfo;

/// The ends of each width's range of degrees and of primes, and the primes from which a lane holds fewer products.
const FIELDS: [&[(u64, usize)]; 4] = [
    &[(2, 2), (2, 5), (2, 8), (3, 2), (3, 5), (13, 2)],
    &[(2, 9), (2, 16), (3, 10), (17, 2), (37, 3), (181, 2), (251, 2), (2, 3)],
    &[(2, 17), (2, 32), (3, 20), (257, 2), (1621, 3), (65521, 2), (5, 3)],
    &[(2, 8), (7, 4), (2, 31)],
];

fn fields() -> impl Iterator<Item = Plain> {
    FIELDS[size_of::<E>().ilog2() as usize].iter().map(|&(p, k)| Plain::standard(p, k))
}

/// Random cells, or in every fourth call those whose digits are all the largest.
fn cells(rng: &mut Rng, field: &Plain, len: usize) -> Vec<E> {
    if rng.below(4) == 0 { vec![E::truncate(field.q - 1); len] } else { rng.cells(field.q, len) }
}

fn wide(cells: &[E]) -> Vec<u64> {
    cells.iter().map(|cell| cell.widen()).collect()
}

#[test]
fn sums_multiples_and_dot_products() {
    let rng = &mut Rng(2);
    for field in fields() {
        let handles = field.handles();
        for n in [0, 1, 2, 15, 16, 33, 63, 64, 65, 130, 513, 1100] {
            let (x, y, bits) = (cells(rng, &field, n), cells(rng, &field, n), rng.bits() as i64);
            let alpha = rng.pick(&[0, 1, -1, field.q as i64 - 1, i64::MIN, bits, bits >> 1, bits >> 2]);
            let combined = |x: &[E], w: u64, y: &[E]| -> Vec<u64> {
                x.iter().zip(y).map(|(x, y)| field.mul_add(w, x.widen(), y.widen())).collect()
            };
            let (sum, difference) = (combined(&x, field.scalar(alpha), &y), combined(&y, field.p - 1, &x));
            let (multiple, dot) = (combined(&x, field.scalar(alpha), &vec![0; n]), field.dot(wide(&x), &wide(&y)));
            for (name, handle) in &handles {
                let check = |start: &[E], want: &[u64], call: &dyn Fn(*mut E) -> i32| {
                    let mut z = start.to_vec();
                    assert!(call(z.as_mut_ptr()) == 0 && wide(&z) == want, "{name}, length {n}, α = {alpha}");
                };
                // SAFETY: the arrays have n cells.
                unsafe {
                    check(&y, &sum, &|z| mb::axpyv_in_place(handle, n, z, 1, alpha, x.as_ptr(), 1));
                    check(&x, &sum, &|z| mb::addscalv_in_place(handle, n, z, 1, alpha, y.as_ptr(), 1));
                    check(&x, &difference, &|z| mb::subv_in_place(handle, n, z, 1, y.as_ptr(), 1));
                    check(&y, &multiple, &|z| mb::scalv(handle, n, z, 1, alpha, x.as_ptr(), 1));
                    check(&[1], &[dot], &|z| mb::dotprod(handle, n, z, x.as_ptr(), 1, y.as_ptr(), 1));
                }
            }
        }
    }
}

/// Cells by rows, by columns, or with gaps.
#[derive(Clone)]
struct Strided {
    cells: Vec<E>,
    shape: [usize; 2],
    strides: [isize; 2],
}

impl Strided {
    fn new(rng: &mut Rng, field: &Plain, shape @ [m, n]: [usize; 2]) -> Self {
        let [down, across] = rng.pick(&[[n, 1], [n, 1], [n + 3, 1], [1, m], [2 * n, 2]]);
        Self { cells: cells(rng, field, m * down + n * across), shape, strides: [down as isize, across as isize] }
    }

    fn row(&self, i: usize) -> impl Iterator<Item = u64> {
        (0..self.shape[1]).map(move |j| self.cells[i * self.strides[0] as usize + j * self.strides[1] as usize].widen())
    }

    fn times(&self, field: &Plain, x: &[u64]) -> Vec<u64> {
        (0..self.shape[0]).map(|i| field.dot(self.row(i), x)).collect()
    }
}

fn add_product(handle: &MBModInfo, c: &Strided, [a, b]: [&Strided; 2], [alpha, beta]: [i64; 2]) -> Strided {
    let (mut c, [m, k], n) = (c.clone(), a.shape, b.shape[1]);
    let ([rc, cc], [ra, ca], [rb, cb], (a, b)) =
        (c.strides, a.strides, b.strides, (a.cells.as_ptr(), b.cells.as_ptr()));
    // SAFETY: the arrays hold these views.
    let status = unsafe {
        mb::addmulmm_in_place(handle, m, n, k, c.cells.as_mut_ptr(), rc, cc, alpha, a, ra, ca, b, rb, cb, beta)
    };
    assert_eq!(status, 0);
    c
}

/// The first result is multiplied by random vectors, which a wrong row passes less than once in 2^12 times. The other
/// results must equal it.
fn check_product(rng: &mut Rng, field: &Plain, handles: &[(String, MBModInfo)], [m, n, k]: [usize; 3]) {
    let [c, a, b] = [[m, n], [m, k], [k, n]].map(|shape| Strided::new(rng, field, shape));
    let (bits, more) = (rng.bits() as i64, rng.bits() as i64);
    let scalars @ [alpha, beta] = [rng.pick(&[1, -1, bits]), rng.pick(&[0, 1, more])];
    let first = add_product(&handles[0].1, &c, [&a, &b], scalars);
    assert!((0..m).all(|i| first.row(i).all(|cell| cell < field.q)), "{} {m} {n} {k}", handles[0].0);
    for _ in 0..12_u32.div_ceil(field.q.ilog2()) {
        let x: Vec<u64> = (0..n).map(|_| rng.below(field.q)).collect();
        let terms = a.times(field, &b.times(field, &x)).into_iter().zip(c.times(field, &x));
        let want: Vec<u64> = terms.map(|(ab, c)| field.dot([ab, c], &[alpha, beta].map(|s| field.scalar(s)))).collect();
        assert!(first.times(field, &x) == want, "{} {m} {n} {k}", handles[0].0);
    }
    for (name, handle) in &handles[1..] {
        assert!(add_product(handle, &c, [&a, &b], scalars).cells == first.cells, "{name} {m} {n} {k}");
    }
}

#[test]
fn products_of_every_shape() {
    let rng = &mut Rng(3);
    let shapes = [
        [1, 1, 1],
        [3, 2, 0],
        [4, 4, 4],
        [5, 64, 33],
        [1, 200, 70],
        [70, 1, 200],
        [9, 530, 5],
        [6, 3, 300],
        [37, 70, 65],
    ];
    for field in fields() {
        let handles = field.handles();
        shapes.into_iter().for_each(|shape| check_product(rng, &field, &handles, shape));
    }
}

#[test]
fn products_across_the_blocks_of_planes() {
    let rng = &mut Rng(4);
    for field in fields().filter(|_| E::BITS < 64 && !is_brief()).skip(1).take(4) {
        let mut handles = field.handles();
        handles.retain(|(name, _)| name.ends_with("planes"));
        let long = if field.k() == 20 { 200 } else { 1100 };
        for shape in [[long, 5, 9], [7, long, 3], [3, 5, long]] {
            check_product(rng, &field, &handles, shape);
        }
        if field.k() == 20 {
            check_product(rng, &field, &handles[handles.len() - 2..], [long; 3]);
        }
    }
}

/// A is a product of triangles, whose determinant is known, and then loses rank to copies of its first row.
#[test]
fn determinant_inverse_and_rank() {
    let rng = &mut Rng(5);
    for field in fields().filter(|field| field.k() != 20) {
        let mut handles = field.handles();
        handles.retain(|(name, _)| name.ends_with("own"));
        for n in [3, 7, 30, if E::BITS == 8 { 140 } else { 70 }] {
            let stride = n as isize;
            let square = |cell: &mut dyn FnMut(usize, usize) -> u64| {
                let cells = (0..n * n).map(|at| E::truncate(cell(at / n, at % n))).collect();
                Strided { cells, shape: [n; 2], strides: [stride, 1] }
            };
            // Reversing the rows of L brings its zeros to the corner where elimination starts.
            let lower = square(&mut |i, j| {
                if j < n - 1 - i { rng.below(field.q) * rng.below(2) } else { (j == n - 1 - i).into() }
            });
            let upper = square(&mut |i, j| if i > j { 0 } else { 1 + rng.below(field.q - 1) });
            let sign = field.scalar(if n / 2 % 2 == 0 { 1 } else { -1 });
            let det = (0..n).fold(sign, |product, i| field.mul_add(product, upper.cells[i * n + i].widen(), 0));
            let (a, identity) =
                (add_product(&handles[0].1, &lower, [&lower, &upper], [1, 0]), square(&mut |i, j| (i == j).into()));
            let thinned = square(&mut |i, j| a.cells[if i % 3 == 2 { j } else { i * n + j }].widen());
            for (name, handle) in &handles {
                let (mut inverse, mut found, mut rank) = (a.clone(), 0, 0);
                // SAFETY: the arrays have n × n cells.
                unsafe {
                    assert_eq!(mb::det(handle, n, &mut found, a.cells.as_ptr(), stride, 1), 0);
                    assert_eq!(
                        mb::inv(handle, n, inverse.cells.as_mut_ptr(), stride, 1, a.cells.as_ptr(), stride, 1),
                        0
                    );
                    assert_eq!(mb::rank(handle, n, n, &mut rank, thinned.cells.as_ptr(), stride, 1), 0);
                }
                assert_eq!((found.widen(), rank), (det, n - n / 3), "{name} {n}");
                assert!(add_product(handle, &a, [&a, &inverse], [1, 0]).cells == identity.cells, "{name} {n}");
            }
        }
    }
}

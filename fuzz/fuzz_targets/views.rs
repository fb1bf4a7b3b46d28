//! Sizes, strides and overlap: calls on views of one array, against a plain model of the whole array.
#![no_main]

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use libfuzzer_sys::fuzz_target;
use mblas::cpu::Cpu;
use mblas::element::Lane;
use mblas::ffi::modulus::MBModInfo;
use mblas::ffi::status::{MB_ESIZE, MB_ESTRIDE, MB_OK};
use mblas::modulus::Modulus;
use std::collections::HashSet;

const CELLS: usize = 1 << 12;

#[derive(Clone, Copy, Debug)]
struct View {
    start: usize,
    rows: usize,
    cols: usize,
    rs: isize,
    cs: isize,
}

impl View {
    /// A view that lies in the array, or one whose extent overflows.
    fn draw(input: &mut Unstructured, rows: usize, cols: usize) -> Result<Self> {
        let mut stride = |len: usize| {
            let most = (CELLS / 2 - 1) as isize / (len.max(2) - 1) as isize;
            let huge = [isize::MAX, isize::MIN, isize::MIN + 1];
            if input.ratio(63, 64)? {
                Ok(isize::from(input.arbitrary::<i8>()?) % (most + 1))
            } else {
                input.choose(&huge).copied()
            }
        };
        let mut view = Self { start: 0, rows, cols, rs: stride(rows)?, cs: stride(cols)? };
        if rows * cols > 0 && !view.overflows() {
            let (down, across) = (view.rs * (rows - 1) as isize, view.cs * (cols - 1) as isize);
            let spare = CELLS - 1 - down.unsigned_abs() - across.unsigned_abs();
            view.start = input.int_in_range(0..=spare)? + (down.min(0) + across.min(0)).unsigned_abs();
        }
        Ok(view)
    }

    fn overflows(self) -> bool {
        let is_huge = |len: usize, stride: isize| len > 1 && stride.unsigned_abs() > CELLS;
        self.rows * self.cols > 0 && (is_huge(self.rows, self.rs) || is_huge(self.cols, self.cs))
    }

    fn index(self, i: usize, j: usize) -> usize {
        self.start.strict_add_signed(i as isize * self.rs + j as isize * self.cs)
    }

    fn positions(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.rows).flat_map(move |i| (0..self.cols).map(move |j| (i, j)))
    }

    fn repeats_a_cell(self) -> bool {
        self.positions().map(|(i, j)| self.index(i, j)).collect::<HashSet<_>>().len() < self.rows * self.cols
    }
}

macro_rules! width {
    ($name:ident) => {
        fn $name(input: &mut Unstructured) -> Result<()> {
            use mblas::ffi::$name::*;
            let p = input.int_in_range(2..=1_u64 << E::BITS)?;
            let cpu = *input.choose(&Cpu::available().collect::<Vec<_>>())?;
            let info = &MBModInfo::new(Modulus::new(p).unwrap().with_cpu(cpu), input.int_in_range(0..=3)?).unwrap();
            let (form, alpha, beta, mut state): (u8, i64, i64, u64) = input.arbitrary()?;
            let (m, n, k) = (input.int_in_range(0..=70)?, input.int_in_range(0..=70)?, input.int_in_range(0..=40)?);
            let shapes = match form % 5 {
                0 => [(m, n); 3],
                1 => [(m, n), (m, 1), (1, n)],
                2 => [(m, 1), (m, k), (k, 1)],
                _ => [(m, n), (m, k), (k, n)],
            };
            let [c, a, b] = shapes.map(|(rows, cols)| View::draw(input, rows, cols));
            let (c, a, b) = (c?, a?, b?);
            let mut next = || {
                state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
                E::truncate(if form >= 128 { state >> 32 } else { (state >> 32) % p })
            };
            let before: Vec<E> = (0..CELLS).map(|_| next()).collect();
            let mut cells = before.clone();
            let base = cells.as_mut_ptr();
            let [cp, ap, bp] = [c, a, b].map(|view| base.wrapping_add(view.start));
            // SAFETY: each view lies in the array, or is refused for its size.
            let status = unsafe {
                match form % 5 {
                    0 => addscalm(info, m, n, cp, c.rs, c.cs, alpha, ap, a.rs, a.cs, bp, b.rs, b.cs),
                    1 => mulvv(info, m, n, cp, c.rs, c.cs, ap, a.rs, bp, b.cs),
                    2 => mulmv(info, m, k, cp, c.rs, ap, a.rs, a.cs, bp, b.rs),
                    3 => mulmm_winograd(info, m, n, k, cp, c.rs, c.cs, ap, a.rs, a.cs, bp, b.rs, b.cs),
                    _ => addmulmm_in_place(info, m, n, k, cp, c.rs, c.cs, alpha, ap, a.rs, a.cs, bp, b.rs, b.cs, beta),
                }
            };

            let get = |view: View, i, j| i128::from(before[view.index(i, j)]);
            let (alpha, beta) = if form % 5 == 4 || form % 5 == 0 {
                (i128::from(alpha) % i128::from(p), i128::from(beta))
            } else {
                (1, 0)
            };
            let value = |i, j| match form % 5 {
                0 => alpha * get(a, i, j) + get(b, i, j),
                _ => alpha * (0..a.cols).map(|l| get(a, i, l) * get(b, l, j)).sum::<i128>() + beta * get(c, i, j),
            };
            let mut after = before.clone();
            let expected = if !c.overflows() && c.repeats_a_cell() {
                MB_ESTRIDE
            } else if [c, a, b].into_iter().any(View::overflows) {
                MB_ESIZE
            } else {
                c.positions().for_each(|(i, j)| after[c.index(i, j)] = value(i, j).rem_euclid(p.into()) as E);
                MB_OK
            };
            assert!(
                status == expected && cells == after,
                "status {status}, form {form}, p = {p}, {cpu:?}, {c:?} {a:?} {b:?}"
            );
            Ok(())
        }
    };
}
width!(mb8);
width!(mb16);
width!(mb32);

fuzz_target!(|data: &[u8]| {
    if let Some((width, rest)) = data.split_first() {
        // An input that runs out before the call tests nothing, and is no fault.
        let _ = [mb8, mb16, mb32][usize::from(width % 3)](&mut Unstructured::new(rest));
    }
});

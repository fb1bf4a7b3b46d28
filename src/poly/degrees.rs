//! Factoring degree by degree, in baby and giant steps (Kaltofen and Shoup), with traces to split equal degrees.

use super::algebra::Cells;
use super::frobenius::Frobenius;
use super::gcd::{gcd_of, gcd_work};
use super::polys::copy_of;
use super::power::power;
use super::split::split;
use crate::error::Result;
use crate::runtime::{Draws, TryVec, try_collect};

/// Products of factors of one degree, each with that degree.
type Parts<A> = Vec<(Cells<A>, usize)>;

/// Another way to factor a square-free polynomial, which may decline.
pub(super) type Shortcut<'a, A> = &'a dyn Fn(&Cells<A>) -> Option<Result<Vec<Cells<A>>>>;

/// Roughly the progress of the search beyond degree `done` in a polynomial of this length, if it lasts to the end.
pub(super) fn search_work<A: Frobenius>(algebra: A, len: usize, done: usize) -> f64 {
    len.saturating_sub(2 * done) as f64 * algebra.work_per_degree(len)
}

/// The same for splitting the parts. Each round halves the pieces by a power and a gcd, and a trace lasts until they
/// have taken all its values.
fn splitting_work<A: Frobenius>(algebra: A, parts: &Parts<A>) -> f64 {
    let p = algebra.characteristic();
    let round = |len: usize, degree: usize, halvings: u32| {
        let piece = (len >> halvings) + 1;
        let trace = match p {
            2 => degree * 2 / 3,
            _ if halvings.is_multiple_of(p.ilog2()) => 4 * piece.isqrt() * degree.ilog2() as usize,
            _ => 0,
        };
        let products = (p.ilog2() + p.count_ones() - 1) as usize + trace;
        (2.0 * products as f64 * algebra.product_work(piece, piece) + gcd_work(algebra, piece))
            * (1_u64 << halvings) as f64
    };
    let all_rounds = |(f, degree): &(Cells<A>, usize)| -> f64 {
        let rounds = ((algebra.len(f) - 1) / degree).next_power_of_two().ilog2();
        (0..rounds).map(|halvings| round(algebra.len(f), *degree, halvings)).sum()
    };
    parts.iter().map(all_rounds).sum()
}

/// The irreducible factors of a monic square-free f. Products of factors of one degree above 1 are offered to the
/// `shortcut`. The call has `later` work to do after this.
pub(super) fn by_degrees<A: Frobenius>(
    algebra: A, f: Cells<A>, shortcut: Shortcut<A>, later: f64,
) -> Result<Vec<Cells<A>>> {
    let (mut factors, draws) = (Vec::new(), &mut Draws::default());
    let parts = distinct_degrees(algebra, f, later)?;
    algebra.cx().revise(|| splitting_work(algebra, &parts) + later);
    for (part, degree) in parts {
        let mut pending = try_collect([part])?;
        while let Some(g) = pending.pop() {
            if algebra.len(&g) == degree + 1 {
                factors.try_push(g)?;
            } else if let Some(found) = (degree > 1).then(|| shortcut(&g)).flatten() {
                factors.try_extend(found?)?;
            } else {
                let fixed = random_trace(algebra, &g, degree, draws)?;
                split(algebra, &mut pending, g, &fixed, draws)?;
            }
        }
    }
    Ok(factors)
}

/// x^(p^i) mod f for i up to `last`, or until that is x again: then the degrees of all factors divide i.
fn baby_steps<A: Frobenius>(algebra: A, f: &[A::Cell], divisor: &A::Divisor, last: usize) -> Result<Vec<Cells<A>>> {
    let x = algebra.remainder(&algebra.monomial(1)?, f)?;
    let first = power(algebra, &x, &[algebra.characteristic()], divisor, algebra.len(f) - 1)?;
    let mut steps = try_collect([x, first])?;
    if last > 1 && steps[1] != steps[0] {
        let map = algebra.map(divisor, 1, &steps[1], last)?;
        while steps.len() <= last && steps.last() != steps.first() {
            steps.try_push(algebra.image(divisor, &map, &steps[steps.len() - 1])?)?;
        }
    }
    Ok(steps)
}

/// An irreducible polynomial divides x^(p^j) − x^(p^i) just when its degree divides j − i.
fn distinct_degrees<A: Frobenius>(algebra: A, mut rest: Cells<A>, later: f64) -> Result<Parts<A>> {
    let (whole, mut parts) = (algebra.divisor(&rest)?, Vec::new());
    let mut babies = baby_steps(algebra, &rest, &whole, (algebra.len(&rest) / 2).isqrt())?;
    let width = babies.len() - 1;
    let (mut giant, mut stride) = (babies.remove(width), None);
    // For the rest, once that is less than the whole.
    let mut divisor = None;
    // Factors up to degree `done` are gone.
    let mut done = 0;
    while algebra.len(&rest) > 2 * (done + 1) {
        if done > 0 {
            let stride = match &mut stride {
                Some(stride) => stride,
                // The search usually ends halfway.
                none => none.insert(algebra.map(&whole, width, &giant, (algebra.len(&rest) / width).div_ceil(4))?),
            };
            giant = algebra.image(&whole, stride, &giant)?;
        }
        let reduced = algebra.remainder(&giant, &rest)?;
        let differences = babies.iter().rev().map(|baby| {
            let mut difference = copy_of(&reduced)?;
            algebra.add_shifted(&mut difference, baby, 0, true).map(|()| difference)
        });
        let times = |product: Cells<A>, next: Result<Cells<A>>| {
            algebra.multiply_mod(&product, &next?, divisor.as_ref().unwrap_or(&whole))
        };
        let found = gcd_of(algebra, copy_of(&rest)?, differences.clone().try_fold(algebra.monomial(0)?, times)?)?;
        if algebra.len(&found) > 1 {
            rest = algebra.quotient(rest, &found)?;
            sort_by_degree(algebra, &mut parts, found, (done + 1..).zip(differences))?;
            let len = algebra.len(&rest);
            if len == 1 {
                return Ok(parts);
            }
            let divisor = divisor.insert(algebra.divisor(&rest)?);
            babies.iter_mut().try_for_each(|baby| algebra.reduce(baby, divisor))?;
            algebra.cx().revise(|| search_work(algebra, len, done + width) + splitting_work(algebra, &parts) + later);
        }
        done += width;
    }
    let degree = algebra.len(&rest) - 1;
    parts.try_push((rest, degree))?;
    Ok(parts)
}

/// Takes `found` apart. Each of the rising degrees comes with a multiple of the factors of that degree.
fn sort_by_degree<A: Frobenius>(
    algebra: A, parts: &mut Parts<A>, mut found: Cells<A>, multiples: impl Iterator<Item = (usize, Result<Cells<A>>)>,
) -> Result<()> {
    for (degree, multiple) in multiples {
        if algebra.len(&found) <= 2 * degree {
            break;
        }
        let part = gcd_of(algebra, copy_of(&found)?, multiple?)?;
        if algebra.len(&part) > 1 {
            found = algebra.quotient(found, &part)?;
            parts.try_push((part, degree))?;
        }
    }
    // What is left has no room for two factors.
    let degree = algebra.len(&found) - 1;
    if degree > 0 { parts.try_push((found, degree)) } else { Ok(()) }
}

/// Σ a^(p^i) mod f over i < `degree`, for a random a. It is fixed if all factors of f have that degree.
fn random_trace<A: Frobenius>(algebra: A, f: &[A::Cell], degree: usize, draws: &mut Draws) -> Result<Cells<A>> {
    let (p, n) = (algebra.characteristic(), algebra.len(f) - 1);
    let a = algebra.random(n, draws)?;
    if degree == 1 {
        return Ok(a);
    }
    let (divisor, mut sum) = (&algebra.divisor(f)?, copy_of(&a)?);
    if p == 2 {
        // Squares are cheaper than compositions.
        for _ in 1..degree {
            sum = algebra.multiply_mod(&sum, &sum, divisor)?;
            algebra.add_shifted(&mut sum, &a, 0, false)?;
        }
        return Ok(sum);
    }
    // The sum has k terms, and `image` is x^(p^k), for k the leading bits of the degree.
    let mut image = power(algebra, &algebra.monomial(1)?, &[p], divisor, n)?;
    let one_step = algebra.map(divisor, 1, &image, 2 * degree.count_ones() as usize - 2)?;
    for bit in (0..degree.ilog2()).rev() {
        let k_steps = algebra.map(divisor, degree >> (bit + 1), &image, 2)?;
        let later = algebra.image(divisor, &k_steps, &sum)?;
        algebra.add_shifted(&mut sum, &later, 0, false)?;
        image = algebra.image(divisor, &k_steps, &image)?;
        if degree >> bit & 1 == 1 {
            (sum, image) = (algebra.image(divisor, &one_step, &sum)?, algebra.image(divisor, &one_step, &image)?);
            algebra.add_shifted(&mut sum, &a, 0, false)?;
        }
    }
    Ok(sum)
}

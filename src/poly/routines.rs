//! The routines on the caller's cells.

use super::berlekamp::PrimeField;
use super::coefficients::{Coefficients, WorkingCell};
use super::factor::{Factor, Factoring};
use super::polys::Polys;
use super::product::Method;
use crate::blas::{self, Arithmetic, Op};
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::ring::Field;
use crate::runtime::{Context, STEP, require_memory};
use crate::view::{Mat, Source};

/// Refuses at once what has no room for this many coefficients of workspace.
fn require_room<R: Coefficients>(coefficients: usize) -> Result<()> {
    require_memory(coefficients as f64 * size_of::<WorkingCell<R>>() as f64)
}

/// h = f ± g; returns its length. h is as long as the longer of the two, and all of it is written.
pub fn add<R: Arithmetic>(
    cx: &Context, ring: &R, h: &mut [R::Cell], f: Source<&[R::Cell]>, g: Source<&[R::Cell]>, subtract: bool,
) -> Result<usize> {
    let len_of = |input: Source<&[R::Cell]>| input.other().map_or(h.len(), <[R::Cell]>::len);
    let (flen, glen) = (len_of(f), len_of(g));
    let common = flen.min(glen);
    let (low, high) = h.split_at_mut(common);
    let op = if subtract { Op::Sub } else { Op::Add };
    cx.in_steps(common, STEP, |run| {
        let [f, g] = [f, g].map(|input| input.map(|cells| &cells[run.clone()]));
        ring.apply(op, &mut low[run], f, g);
    })?;
    let longer = if flen > glen { f } else { g };
    let op = if subtract && glen > flen { Op::Neg } else { Op::Reduce };
    cx.in_steps(high.len(), STEP, |run| {
        let rest = longer.map(|cells| &cells[common..][run.clone()]);
        ring.apply(op, &mut high[run], rest, rest);
    })?;
    Ok(h.iter().rposition(|&c| c != R::Cell::ZERO).map_or(0, |top| top + 1))
}

/// h = f·g, where h has [`super::product_len`] coefficients.
pub fn multiply<R: Coefficients>(
    cx: &Context, ring: &R, h: &mut [R::Cell], f: &[R::Cell], g: &[R::Cell],
) -> Result<()> {
    multiply_by(cx, ring, None, h, f, g)
}

/// The same by `method`, if one is given.
pub fn multiply_by<R: Coefficients>(
    cx: &Context, ring: &R, method: Option<Method>, h: &mut [R::Cell], f: &[R::Cell], g: &[R::Cell],
) -> Result<()> {
    Polys::new(cx, ring).multiply(method, h, f, g)
}

/// f = q·g + r with deg r < deg g; returns the lengths of q and r, beyond which they are not written.
pub fn divide<R: Coefficients>(
    cx: &Context, ring: &R, q: &mut [R::Cell], r: &mut [R::Cell], f: &[R::Cell], g: &[R::Cell],
) -> Result<(usize, usize)> {
    require_room::<R>(f.len() + g.len())?;
    let (stored, working) = (Polys::new(cx, ring), ring.working());
    let (polys, mut f, g) = (Polys::new(cx, &working), stored.load(f)?, stored.load(g)?);
    cx.plan(2.0 * polys.product_work(f.len().saturating_sub(g.len()) + 1, g.len()));
    let quotient = polys.divide(&mut f, &g)?;
    Ok((stored.deliver(q, &quotient)?, stored.deliver(r, &f)?))
}

/// h = the monic gcd of f and g; returns its length.
pub fn gcd<F: Field + Coefficients>(
    cx: &Context, field: &F, h: &mut [F::Cell], f: &[F::Cell], g: &[F::Cell],
) -> Result<usize> {
    field.require_field()?;
    require_room::<F>(f.len() + g.len())?;
    let (stored, working) = (Polys::new(cx, field), field.working());
    let (polys, f, g) = (Polys::new(cx, &working), stored.load(f)?, stored.load(g)?);
    cx.plan(polys.product_work(f.len(), g.len()) + polys.gcd_work(f.len().min(g.len())));
    stored.deliver(h, &polys.gcd(f, g)?)
}

/// f = the monic polynomial of least degree with Σ f[j]·s[i + j] = 0; returns its length. f has room for one
/// coefficient more than the row s.
#[inline(never)]
pub fn berlekamp_massey<F: Field + Coefficients>(
    cx: &Context, field: &F, f: &mut [F::Cell], s: Mat<F::Cell>,
) -> Result<usize> {
    field.require_field()?;
    require_room::<F>(s.cols().saturating_mul(2))?;
    let (stored, working) = (Polys::new(cx, field), field.working());
    let polys = Polys::new(cx, &working);
    let mut sequence = polys.zeros(s.cols())?;
    stored.widen(&mut sequence, blas::copy_of(cx, s)?.row(0))?;
    cx.plan(polys.gcd_work(s.cols()) / 2.0);
    stored.deliver(f, &polys.minimal_recurrence(sequence)?)
}

/// The leading coefficient of a polynomial, and its monic irreducible factors.
type Factorisation<F> = (u64, Vec<Factor<WorkingCell<F>>>);

/// Factors f, by `method` if one is given. The factors are sorted by degree, then by coefficients from the top.
pub fn factor<F: Field + Coefficients<Working: PrimeField>>(
    cx: &Context, field: &F, method: Option<Factoring>, f: &[F::Cell],
) -> Result<Factorisation<F>> {
    field.require_field()?;
    let (working, mut f) = (field.working(), Polys::new(cx, field).load(f)?);
    let polys = Polys::new(cx, &working);
    let lead = *f.last().ok_or(Error::new(Status::Argument, "f", "zero has no factorisation"))?;
    cx.plan(polys.search_work(f.len(), 0));
    polys.make_monic(&mut f)?;
    Ok((lead.widen(), polys.factor(method, f)?))
}

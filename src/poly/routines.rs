//! The routines on the caller's cells.

use super::algebra::Algebra;
use super::berlekamp::PrimeField;
use super::bits::Bits;
use super::coefficients::{Coefficients, WorkingCell};
use super::convolution::Convolution;
use super::factor::{Factor, Factoring};
use super::gcd::{extended_gcd_of, gcd_of, minimal_recurrence, plan_gcd};
use super::polys::{Poly, Polys};
use super::power::power_mod;
use super::product::{Method, ON_STACK, on_stack};
use super::storage::Stores;
use crate::blas::{self, Arithmetic, Op};
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::ring::Field;
use crate::runtime::{Context, STEP, require_memory};
use crate::view::{Mat, MatMut, Source};

/// Evaluates `body` in the algebra that suits the ring: on packed bits, or in its working cells.
macro_rules! in_algebra {
    ($cx:ident, $ring:ident, |$algebra:ident| $body:expr) => {
        match Bits::of($cx, $ring) {
            Some($algebra) => $body,
            None => {
                let working = $ring.working();
                let $algebra = Polys::new($cx, &working);
                $body
            }
        }
    };
}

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

/// Whether a product of `len` coefficients is fastest on packed bits.
#[inline(always)]
fn packs<R: Coefficients>(ring: &R, len: usize) -> bool {
    ring.packing().is_some() && len >= ring.tuning().poly.bit_product_from
}

/// h = f·g, where h has [`super::product_len`] coefficients.
pub fn multiply<R: Coefficients>(
    cx: &Context, ring: &R, h: &mut [R::Cell], f: &[R::Cell], g: &[R::Cell],
) -> Result<()> {
    multiply_by(cx, ring, None, h, f, g)
}

/// The same for factors that are not empty, if it is so short that it needs no context. Returns whether it was.
#[inline(always)]
pub fn multiply_briefly<R: Coefficients>(ring: &R, h: &mut [R::Cell], f: &[R::Cell], g: &[R::Cell]) -> bool {
    let is_brief =
        h.len() <= ON_STACK && !packs(ring, h.len()) && f.len().min(g.len()) <= R::Convolution::pays_above(ring);
    is_brief.then(|| on_stack(ring, h, f, g)).is_some()
}

/// h = f·g by `method`, if one is given.
pub fn multiply_by<R: Coefficients>(
    cx: &Context, ring: &R, method: Option<Method>, h: &mut [R::Cell], f: &[R::Cell], g: &[R::Cell],
) -> Result<()> {
    let Some(bits) = Bits::of(cx, ring).filter(|_| method.is_none() && packs(ring, h.len())) else {
        return Polys::new(cx, ring).multiply(method, h, f, g);
    };
    cx.plan(bits.product_work(f.len(), g.len()));
    let (first, second) = (bits.read(ring, f)?, if std::ptr::eq(f, g) { None } else { Some(bits.read(ring, g)?) });
    let len = bits.write(ring, h, &bits.product(&first, second.as_ref().unwrap_or(&first))?)?;
    blas::fill_in_steps(cx, MatMut::vector(&mut h[len..]), R::Cell::ZERO)
}

/// f = q·g + r with deg r < deg g; returns the lengths of q and r, beyond which they are not written.
pub fn divide<R: Coefficients>(
    cx: &Context, ring: &R, q: &mut [R::Cell], r: &mut [R::Cell], f: &[R::Cell], g: &[R::Cell],
) -> Result<(usize, usize)> {
    require_room::<R>(f.len() + g.len())?;
    in_algebra!(cx, ring, |algebra| {
        let (mut f, g) = (algebra.read(ring, f)?, algebra.read(ring, g)?);
        cx.plan(2.0 * algebra.product_work(algebra.len(&f).saturating_sub(algebra.len(&g)) + 1, algebra.len(&g)));
        let quotient = algebra.divide(&mut f, &g)?;
        Ok((algebra.write(ring, q, &quotient)?, algebra.write(ring, r, &f)?))
    })
}

/// h = f^e mod g; returns its length. The exponent has its least significant word first.
pub fn power<R: Coefficients>(
    cx: &Context, ring: &R, h: &mut [R::Cell], f: &[R::Cell], e: &[u64], g: &[R::Cell],
) -> Result<usize> {
    require_room::<R>(f.len() + g.len())?;
    in_algebra!(cx, ring, |algebra| {
        let power = power_mod(algebra, algebra.read(ring, f)?, e, &algebra.read(ring, g)?)?;
        algebra.write(ring, h, &power)
    })
}

/// h = the monic gcd of f and g; returns its length.
pub fn gcd<F: Field + Coefficients>(
    cx: &Context, field: &F, h: &mut [F::Cell], f: &[F::Cell], g: &[F::Cell],
) -> Result<usize> {
    field.require_field()?;
    require_room::<F>(f.len() + g.len())?;
    in_algebra!(cx, field, |algebra| {
        let (f, g) = (algebra.read(field, f)?, algebra.read(field, g)?);
        plan_gcd(algebra, &f, &g, 1.0);
        algebra.write(field, h, &gcd_of(algebra, f, g)?)
    })
}

/// The same, and the u and v of least degree with h = u·f + v·g; returns the three lengths.
pub fn extended_gcd<F: Field + Coefficients>(
    cx: &Context, field: &F, [h, u, v]: [&mut [F::Cell]; 3], f: &[F::Cell], g: &[F::Cell],
) -> Result<[usize; 3]> {
    field.require_field()?;
    require_room::<F>(f.len() + g.len())?;
    in_algebra!(cx, field, |algebra| {
        let (f, g) = (algebra.read(field, f)?, algebra.read(field, g)?);
        plan_gcd(algebra, &f, &g, 1.5);
        let found = extended_gcd_of(algebra, f, g)?;
        Ok([
            algebra.write(field, h, &found[0])?,
            algebra.write(field, u, &found[1])?,
            algebra.write(field, v, &found[2])?,
        ])
    })
}

/// The resultant of f and g at their true degrees. It is 0 if either is.
pub fn resultant<F: Field + Coefficients>(cx: &Context, field: &F, f: &[F::Cell], g: &[F::Cell]) -> Result<u64> {
    field.require_field()?;
    require_room::<F>(f.len() + g.len())?;
    if let Some(bits) = Bits::of(cx, field) {
        let (f, g) = (bits.read(field, f)?, bits.read(field, g)?);
        plan_gcd(bits, &f, &g, 1.0);
        return Ok(u64::from(!f.is_empty() && !g.is_empty() && gcd_of(bits, f, g)? == [1]));
    }
    let stored = Polys::new(cx, field);
    Polys::new(cx, &field.working()).resultant(stored.load(f)?, stored.load(g)?)
}

/// The residues of the row x.
#[inline(never)]
fn load_row<R: Coefficients>(cx: &Context, ring: &R, x: Mat<R::Cell>) -> Result<Poly<R::Working>> {
    let (stored, mut row) = (Polys::new(cx, ring), cx.filled(Lane::ZERO, x.cols())?);
    match x.layout().has_contiguous_rows() {
        true => stored.widen(&mut row, x.row(0))?,
        false => stored.widen(&mut row, blas::copy_of(cx, x)?.row(0))?,
    }
    Ok(row)
}

/// z = f(x), for rows z and x.
pub fn evaluate<R: Field + Coefficients>(
    cx: &Context, ring: &R, z: MatMut<R::Cell>, f: &[R::Cell], x: Mat<R::Cell>,
) -> Result<()> {
    require_room::<R>(f.len().saturating_add(x.cols()))?;
    let (stored, mut points) = (Polys::new(cx, ring), load_row(cx, ring, x)?);
    Polys::new(cx, &ring.working()).evaluate(&mut points, stored.load(f)?, ring.require_field().is_ok())?;
    match z.layout().has_contiguous_rows() {
        true => stored.deliver(z.into_row(0), &points).map(drop),
        false => blas::copy_in_steps(cx, z, Mat::vector(&stored.export(&points)?)),
    }
}

/// f = the polynomial with the values y at the points x, in as many coefficients as those rows have.
pub fn interpolate<F: Field + Coefficients>(
    cx: &Context, field: &F, f: &mut [F::Cell], x: Mat<F::Cell>, y: Mat<F::Cell>,
) -> Result<()> {
    field.require_field()?;
    require_room::<F>(f.len().saturating_mul(f.len().max(2).ilog2() as usize))?;
    let found = Polys::new(cx, &field.working()).interpolate(&load_row(cx, field, x)?, load_row(cx, field, y)?)?;
    Polys::new(cx, field).deliver(f, &found).map(drop)
}

/// Writes the distinct roots of f in rising order, and returns their number.
pub fn roots<F: Field + Coefficients<Working: PrimeField>>(
    cx: &Context, field: &F, roots: &mut [F::Cell], f: &[F::Cell],
) -> Result<usize> {
    field.require_field()?;
    require_room::<F>(f.len())?;
    let stored = Polys::new(cx, field);
    stored.deliver(roots, &Polys::new(cx, &field.working()).roots(&stored.load(f)?)?)
}

/// f = the monic polynomial of least degree with Σ f[j]·s[i + j] = 0; returns its length. f has room for one
/// coefficient more than the row s.
#[inline(never)]
pub fn berlekamp_massey<F: Field + Coefficients>(
    cx: &Context, field: &F, f: &mut [F::Cell], s: Mat<F::Cell>,
) -> Result<usize> {
    field.require_field()?;
    require_room::<F>(s.cols().saturating_mul(2))?;
    let mut terms = blas::copy_of(cx, s)?;
    terms.row_mut(0).reverse();
    in_algebra!(cx, field, |algebra| {
        algebra.write(field, f, &minimal_recurrence(algebra, algebra.read(field, terms.row(0))?, s.cols())?)
    })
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
    polys.make_monic(&mut f, &mut [])?;
    Ok((lead.widen(), polys.factor(method, f)?))
}

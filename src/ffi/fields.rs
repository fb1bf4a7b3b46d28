//! Handles for finite fields.

use super::modulus::MBModInfo;
use super::operand::{Place, array, construct, handle, vector};
use super::status::{MBStatus, call, short_call};
use super::structure::Structure;
use crate::cpu::Cpu;
use crate::error::{Error, Result};
use crate::fields::{Definition, extension_field};
use crate::modulus::Wide;
use crate::runtime::Context;
use triomphe::Arc;

impl MBModInfo {
    pub fn of_field(cx: &Context, definition: Definition, cpu: Cpu) -> Result<Self> {
        let shared = || Arc::try_new(extension_field(cx, &definition, cpu)?).map_err(|_| Error::NO_MEMORY);
        let field = (definition.degree() > 1).then(shared).transpose()?;
        let ring = Structure { residues: Wide::new(definition.order())?.with_cpu(cpu), field };
        Ok(Self { ring, definition: Some(definition), reducer: None })
    }
}

/// *mod = a handle for GF(q), q = p^k <= 2^32: the polynomials mod p and mod the monic f of k + 1 coefficients, constant
/// term first. If f is NULL, it is the primitive one of least value at x = p. The element sum a[i] x^i is the integer
/// sum a[i] p^i; other bits mean their remainder by q, and a negative number the negative of the element for its size.
/// For k > 1 the handle serves conversions but _lift, levels 1 to 3, similarity, dense elimination, the normal forms,
/// stored factors, packed operands and batches; all else gives MB_EMODULUS. Free it with MB_mod_free. Errors: the common
/// errors; MB_ENOTPRIME for a composite p; MB_EMODULUS if p < 2 or q > 2^32; MB_EARGUMENT if k = 0, or if f is reducible
/// or not monic. *mod is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_field_new(r#mod: *mut *mut MBModInfo, p: u64, k: usize, f: *const u64) -> MBStatus {
    // SAFETY: the C caller's contract. The handle is stored after the last read.
    call("MB_field_new", |cx| unsafe {
        construct("mod", r#mod, || {
            let definition = Definition::new(p, k, || (!f.is_null()).then(|| array("f", f, k + 1)).transpose())?;
            MBModInfo::of_field(cx, definition, Cpu::chosen())
        })
    })
}

/// *p and *k = the characteristic and the degree of a field. f may be NULL; if not, it gets the k + 1 coefficients of the
/// field's polynomial, which is x for a prime from MB_mod_new. Errors: the common errors; MB_ENOTPRIME if the handle is
/// for a composite modulus.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_field_get(p: *mut u64, k: *mut usize, f: *mut u64, r#mod: *const MBModInfo) -> MBStatus {
    // SAFETY: the C caller's contract. The outputs are checked to be apart.
    short_call("MB_field_get", || unsafe {
        let MBModInfo { ring: Structure { residues, .. }, definition, .. } = handle("mod", r#mod)?;
        if definition.is_none() && !residues.is_prime() {
            return Err(Error::not_prime(residues.p()));
        }
        let (characteristic, degree) = definition.map_or((residues.p(), 1), |f| (f.characteristic(), f.degree()));
        let (places, f) =
            ((Place::new("p", p)?, Place::new("k", k)?), vector("f", f, if f.is_null() { 0 } else { degree + 1 }, 1));
        let (p, k) = (vector("p", p, 1, 1).region()?, vector("k", k, 1, 1));
        k.output(&[p])?;
        for (j, cell) in f.output(&[p, k.region()?])?.into_row(0).iter_mut().enumerate() {
            *cell = definition.map_or(j as u64, |f| f.coefficient(j));
        }
        places.0.set(characteristic);
        places.1.set(degree);
        Ok(())
    })
}

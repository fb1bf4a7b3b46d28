//! An extension field with all its tables.

use super::byte_maps::byte_maps;
use super::byte_tables::ByteTables;
use super::logarithms::{Logarithms, MAX_ORDER};
use super::quotient::{Digits, Quotient};
use super::word::Modulus;
use crate::cpu::{Cpu, Gfni};
use crate::error::Result;
use crate::runtime::Buffer;

/// One product over the prime field in a formula a·b = Σ form(a)·form(b)·weight.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    /// The coefficients of a linear form in those of an element.
    pub form: Digits,
    pub weight: u64,
}

/// GF(p^k) for k ≥ 2, and the CPU to compute in it on.
pub struct Galois {
    pub(crate) plain: Quotient,
    /// Z/qZ, which takes any bits to an element.
    pub(crate) order: Modulus,
    /// The bytes of the narrowest cells that hold the elements. The kernels serve only those.
    pub(crate) cell_bytes: usize,
    pub(crate) logarithms: Option<Logarithms>,
    pub(crate) tables: Option<ByteTables>,
    /// In characteristic 2: the [`byte_maps`], whether they are GFNI's, and ⌊x^2k / f⌋ for Barrett's method.
    pub(crate) maps: Buffer<u64>,
    pub(crate) gfni: Option<Gfni>,
    pub(crate) reciprocal: u64,
    pub(crate) formula: Vec<Term>,
}

impl Galois {
    /// For an irreducible f.
    pub(crate) fn new(plain: Quotient, formula: Vec<Term>) -> Result<Self> {
        let (cpu, k) = (plain.prime.cpu(), plain.degree);
        let cell_bytes = ((plain.order - 1).ilog2() as usize / 8 + 1).next_power_of_two();
        let (mut maps, gfni, mut reciprocal, mut rest) = (Buffer::default(), cpu.features.gfni(), 1, plain.tail);
        if plain.is_binary() {
            maps = byte_maps(&plain, cell_bytes, gfni)?;
            (0..k).for_each(|_| (reciprocal, rest) = (reciprocal << 1 | rest >> (k - 1), plain.mul(rest, 2)));
        }
        let logarithms = (plain.order <= MAX_ORDER).then(|| Logarithms::new(&plain)).transpose()?;
        let for_tables = logarithms.as_ref().filter(|_| cell_bytes == 1 && !plain.is_binary());
        let tables = for_tables.map(|logarithms| ByteTables::new(&plain, logarithms)).transpose()?;
        let order = Modulus::new(plain.order)?.with_cpu(cpu);
        Ok(Self { plain, order, cell_bytes, logarithms, tables, maps, gfni, reciprocal, formula })
    }

    #[inline(always)]
    pub(crate) fn cpu(&self) -> Cpu {
        self.order.cpu()
    }
}

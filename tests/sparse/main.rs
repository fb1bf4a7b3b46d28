//! Sparse matrices against plain references, on every instruction set of this CPU.
#![allow(clippy::duplicate_mod)]

#[path = "../common/mod.rs"]
mod common;

/// The tests for one type of values.
macro_rules! over {
    ($module:ident: $Ring:ty, $rings:expr, $primes:expr; $($more:ident)?) => {
        #[path = "."]
        mod $module {
            type Ring = $Ring;
            type Sparse = mblas::sparse::Sparse<Ring>;
            const PRIMES: [u64; 9] = $primes;

            fn rings(p: u64) -> impl Iterator<Item = Ring> {
                $rings(p).filter(|ring| crate::common::stands_for_its_family(ring.cpu()))
            }

            fn ring(p: u64) -> Ring {
                rings(p).last().unwrap()
            }

            mod elimination;
            mod f4;
            mod families;
            mod kernel;
            mod solve;
            mod structure;
            mod table;
            $(mod $more;)?
        }
    };
}
// Small primes, and those on both sides of the limit of each kind of lane.
over!(
    narrow: mblas::blas::Word<u32>, |p| crate::common::rings(p).map(|modulus| Ring::new(&modulus)),
    [2, 3, 7, 251, 32771, 65521, 65537, (1 << 31) - 1, 4294967291]; files
);
over!(wide: mblas::modulus::Wide, crate::common::wide_rings, crate::common::WIDE_PRIMES;);

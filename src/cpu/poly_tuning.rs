//! The cut-offs of polynomial arithmetic: a part of each row of `Tuning`, under the same rules.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PolyTuning {
    /// Transforms win for factors of equal length above these: for p up to 2^12, up to 2^16, and above. [words]
    pub transforms_above: [usize; 3],
    /// The same in 64-bit cells. [poly-product]
    pub wide_transforms_above: usize,
    /// Quotients of up to this many coefficients take one row operation for each. [poly-divrem]
    pub short_quotient: usize,
    /// Newton's iteration starts from up to this many coefficients, which are found one by one. [poly-divrem]
    pub short_reciprocal: usize,
    /// The fewest coefficients of a quotient that are found at once. Fewer would not pay for the calls. [poly-divrem]
    pub least_quotient_block: usize,
    /// Up to this length the half-gcd runs Euclid's algorithm. [poly-gcd]
    pub half_gcd_above: usize,
    /// Up to this length the gcd does, which needs no cofactors. [poly-gcd]
    pub gcd_above: usize,
    /// Euclid's kernel takes on shorter quotients than this. A division is faster for the others. [poly-gcd]
    pub long_quotient: usize,
    /// Below this length, Berlekamp's matrices are too small for their kernels. [factoring]
    pub berlekamp_from: usize,
    /// Up to these lengths its n³ operations win, since they run at the speed of the matrix product: for p below 2^8,
    /// below 2^16, below 2^32, and above. [factoring]
    pub berlekamp_up_to: [usize; 4],
    /// From this length, evaluating pieces by a matrix product pays for the powers of the points. [poly-eval]
    pub evaluation_pieces_from: usize,
    /// Karatsuba's step on matrices pays once the shorter length times the least dimension reaches the first of these,
    /// or that length the second. [matrices]
    pub matrix_karatsuba_from: [usize; 2],
    /// For large primes, Karatsuba's step pays from the first of these over the limbs, held between the other two. A
    /// product of coefficients takes limbs² steps and a sum only limbs, so more limbs make it pay earlier. [large]
    pub large_karatsuba_from: [usize; 3],
    /// The same for transforms on vectors of 8 words or more. Narrower ones put them off in proportion. [large]
    pub large_transforms_from: [usize; 3],
}

pub(super) const ZEN_3: PolyTuning = PolyTuning {
    transforms_above: [352, 352, 160],
    wide_transforms_above: 80,
    short_quotient: 12,
    short_reciprocal: 20,
    least_quotient_block: 64,
    half_gcd_above: 300,
    gcd_above: 1500,
    long_quotient: 32,
    berlekamp_from: 128,
    berlekamp_up_to: [1000, 750, 400, 400],
    evaluation_pieces_from: 48,
    matrix_karatsuba_from: [256, 32],
    large_karatsuba_from: [72, 4, 40],
    large_transforms_from: [52, 5, 24],
};

pub(super) const ZEN_2: PolyTuning = PolyTuning { transforms_above: [352, 180, 100], ..ZEN_3 };

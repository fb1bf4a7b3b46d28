//! The cut-offs of polynomial arithmetic: a part of each row of `Tuning`, under the same rules.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PolyTuning {
    /// Transforms win for factors of equal length above these: for p up to 2^12, up to 2^16, and above. [words]
    pub transforms_above: [usize; 3],
    /// The same in 64-bit cells. [poly-product]
    pub wide_transforms_above: usize,
    /// Quotients of up to this many coefficients take one row operation for each; half as many, where the reciprocal is
    /// known already. [poly-divrem]
    pub row_quotient: usize,
    /// Up to this many, a sum for each is faster than finding a reciprocal. [poly-divrem]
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
    /// In 64-bit cells, scaling a remainder of up to this length is faster than an inversion. [poly-gcd]
    pub wide_scaled_steps_up_to: usize,
    /// Below this length, Berlekamp's matrices are too small for their kernels. [factoring]
    pub berlekamp_from: usize,
    /// Up to these lengths its n³ operations win, since they run at the speed of the matrix product: for p below 2^8,
    /// below 2^16, below 2^32, and above. [factoring]
    pub berlekamp_up_to: [usize; 4],
    /// From these lengths, evaluating pieces by a matrix product pays for the powers of the points: for the same four
    /// ranges of p. [poly-eval]
    pub evaluation_pieces_from: [usize; 4],
    /// From this many coefficients and points, the tree beats that product. [poly-eval]
    pub evaluation_tree_from: [usize; 4],
    /// The points of a leaf of the tree, which take one pass each, for the same ranges: at most 64. [poly-interpolate]
    pub tree_leaf: [usize; 4],
    /// A table of the values at this many elements takes as long as one point of the tree. [poly-eval]
    pub table_ratio: usize,
    /// A table takes at least as long as one of this many elements. [poly-eval]
    pub least_table: usize,
    /// Trying every element is the fastest way to roots if p is at most the first of these times the length, or the
    /// second times the number of roots. [poly-roots]
    pub roots_by_trial: [u64; 2],
    /// From this many coefficients, a product mod 2 pays for packing its factors. [poly-product]
    pub bit_product_from: usize,
    /// From this many words, Karatsuba's step on packed bits pays: without a carry-less instruction, with one for a
    /// product, and with one for several. [poly-*/2]
    pub bit_karatsuba_from: [usize; 3],
    /// The same for transforms on cells, in vectors of two words. Wider ones bring them forward in proportion. [poly-*/2]
    pub bit_transforms_from: [usize; 3],
    /// Above this many words, a prepared divisor mod 2 pays for a long reciprocal. [poly-*/2]
    pub bit_reciprocal_above: usize,
    /// Up to this many coefficients the half-gcd mod 2 runs Lehmer's method, for the same three. [poly-*/2]
    pub bit_half_gcd_above: [usize; 3],
    /// The same for the gcd. [poly-*/2]
    pub bit_gcd_above: [usize; 3],
    /// Karatsuba's step on matrices pays once the shorter length times the least dimension reaches the first of these,
    /// or that length the second. [matrices]
    pub matrix_karatsuba_from: [usize; 2],
    /// For large primes, Karatsuba's step pays from the first of these over the limbs, held between the other two. A
    /// product of coefficients takes limbs² steps and a sum only limbs, so more limbs make it pay earlier. [large]
    pub large_karatsuba_from: [usize; 3],
    /// The same for transforms on vectors of 8 words or more. Narrower ones put them off in proportion. [large]
    pub large_transforms_from: [usize; 3],
    /// A division takes Newton's reciprocal once the quotient and the divisor are this many times as long. [bigpoly-divrem]
    pub large_newton_ratio: usize,
    /// Up to these lengths Euclid's algorithm serves large primes: within the half-gcd, and in the gcd. [bigpoly-gcd]
    pub large_euclid_up_to: [usize; 2],
}

pub(super) const ZEN_3: PolyTuning = PolyTuning {
    transforms_above: [352, 352, 160],
    wide_transforms_above: 112,
    row_quotient: 7,
    short_quotient: 40,
    short_reciprocal: 20,
    least_quotient_block: 64,
    half_gcd_above: 200,
    gcd_above: 1500,
    long_quotient: 32,
    wide_scaled_steps_up_to: 200,
    berlekamp_from: 128,
    berlekamp_up_to: [1000, 750, 400, 400],
    evaluation_pieces_from: [900, 900, 400, 56],
    evaluation_tree_from: [1700, 1700, 1400, 1200],
    tree_leaf: [64, 64, 64, 24],
    table_ratio: 8,
    least_table: 200,
    roots_by_trial: [36, 280],
    bit_product_from: 64,
    bit_karatsuba_from: [12, 64, 80],
    bit_transforms_from: [8000, 1 << 17, 1 << 22],
    bit_reciprocal_above: 24,
    bit_half_gcd_above: [512, 4096, 4096],
    bit_gcd_above: [2048, 32768, 32768],
    large_euclid_up_to: [40, 100],
    matrix_karatsuba_from: [256, 32],
    large_karatsuba_from: [72, 4, 40],
    large_transforms_from: [52, 5, 24],
    large_newton_ratio: 6,
};

/// Vectors of up to 128 bits do not help the schoolbook method in 64-bit cells.
pub(super) const NARROW: PolyTuning = PolyTuning { wide_transforms_above: 80, ..ZEN_3 };

pub(super) const AVX_512: PolyTuning =
    PolyTuning { wide_transforms_above: 176, evaluation_tree_from: [4096, 4096, 2600, 1700], ..ZEN_3 };

pub(super) const ZEN_2: PolyTuning = PolyTuning { transforms_above: [352, 180, 100], ..ZEN_3 };

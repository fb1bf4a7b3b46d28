//! Cut-offs so low that short polynomials reach the methods for long ones.

use mblas::cpu::PolyTuning;

pub const SHRUNK: PolyTuning = PolyTuning {
    transforms_above: [20; 3],
    wide_transforms_above: 20,
    short_quotient: 2,
    short_reciprocal: 2,
    least_quotient_block: 4,
    half_gcd_above: 12,
    gcd_above: 20,
    long_quotient: 4,
    berlekamp_from: 8,
    berlekamp_up_to: [24; 4],
    short_prepared_quotient: 1,
    evaluation_pieces_from: [4; 4],
    evaluation_tree_from: [12; 4],
    tree_leaf: 3,
    table_ratio: 4,
    least_table: 2,
    roots_by_trial: [1, 4],
    bit_product_from: 1,
    bit_karatsuba_from: [2; 3],
    bit_transforms_from: [160; 3],
    bit_reciprocal_above: 1,
    bit_half_gcd_above: [100; 3],
    bit_gcd_above: [200; 3],
    large_euclid_up_to: [4, 6],
    matrix_karatsuba_from: [8, 4],
    large_karatsuba_from: [2; 3],
    large_transforms_from: [6; 3],
};

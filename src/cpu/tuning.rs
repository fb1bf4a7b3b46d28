//! Every cut-off between two methods, with a row for each kind of core.
//!
//! A cut-off decides how long a result takes, so any row is right with any instructions, and a test may make its own.
//! Each names in brackets the benchmark that set it: rows of `benches/peers/run`, or a table of `cargo bench`.

use super::poly_tuning::{self, PolyTuning};

/// For a method that never pays.
const NEVER: usize = usize::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning {
    pub name: &'static str,

    // Level 1
    /// Whether an axpy of bytes looks up their halves in tables, which spares the multiplier. [axpy]
    pub byte_tables: bool,

    // The product's schemes
    /// Multiply-adds of bytes in a nanosecond, for each column of a tile. Other rates follow from it. [product]
    pub rate_per_column: usize,
    /// From this many rows and columns, and half as many terms, Winograd's inner product pays for its corrections. It
    /// trades multiplications for additions, so it needs idle adders. [sweep-n]
    pub paired_from: usize,
    /// Whether doubles beat 12-bit digits, as where the floating-point multipliers outnumber the others. [sweep-bits]
    pub doubles: bool,
    /// Whether IFMA beats other products of words up to 2^26. [sweep-bits]
    pub small_words: bool,
    /// Above these moduli five planes of shorts beat one of words: without pairing, and with it. [sweep-bits]
    pub toom_above: [u64; 2],

    // The product's methods
    /// Up to this many products of vectors, raw bytes beat packed ones: for p up to 64, and above. Packing pays late
    /// or never where its planes save no multiplications. [sizes]
    pub raw_byte_steps: [usize; 2],
    /// The same for 16-bit elements: for p up to 2^13, and above. [sizes]
    pub raw_short_steps: [usize; 2],
    /// The same for 32-bit elements. [sizes]
    pub raw_word_steps: usize,
    /// The widest and deepest strip of raw products: of bytes that never pay for packing, and of 16-bit elements for p
    /// above 2^13. [thin]
    pub strip_widths: [usize; 2],
    /// The raw kernel walks down columns, so longer rows than this would leave the L1 cache. [thin]
    pub longest_strip_row: usize,
    /// Up to the first number of rows or columns of C, matrix-vector products beat packing the large operand whatever
    /// its size. Above the second they never do. [thin]
    pub few_vectors: [usize; 2],
    /// Bytes of the large operand that are packed in a nanosecond: of A, and of B. [thin]
    pub packing_rates: [f64; 2],
    /// Reducing a packed sum takes as long as this many row operations: where p leaves half the bits of a 32-bit
    /// element unused, where it does so in a narrower one, and elsewhere. [thin]
    pub few_terms: [usize; 3],
    /// From this length, lines pay for the call that each takes in the methods for thin shapes. [thin]
    pub long_line: usize,
    /// From this size in every dimension, packing to bits beats the byte kernels: mod 2, and mod 3. [product]
    pub bits_from: [usize; 2],
    /// From this size in every dimension, AMX is used where there is any. It is a guess: two tiles and their edges.
    pub tiles_from: usize,
    /// Smaller operands are in the cache or soon will be, and prefetching them only costs time. [sweep-n]
    pub prefetch_from_bytes: usize,
    /// Sixteenths of the L2 cache for a packed block of B, at most 9. The rest holds the passing rows of A and C. [product]
    pub block_sixteenths: usize,
    /// The least size at which a Strassen-Winograd step pays. [sweep-n]
    pub winograd_from: usize,
    /// A step trades a product for additions, so it also needs this size for each unit of the kernel's rate, times one
    /// more than the bytes of an element. [sweep-n]
    pub winograd_per_rate: f64,
    /// The least size for a step over a named reduction method, whose products are slow. [experiment]
    pub classic_winograd_from: usize,

    // Packed operands and batches
    /// From this many cells, a packed operand pays for the workspace that it needs. [packed]
    pub packed_from: usize,
    /// Up to this many vectors it beats the general product: for cells of 8, 16 and 32 bits. [packed]
    pub packed_vectors: [usize; 3],
    /// Up to this size, a product in each lane beats one product after another. [batch-product]
    pub batch_lanes_up_to: usize,
    /// From this many matrices, enough lanes are in use for that. [batch-product]
    pub batch_lanes_from: usize,

    // The product in 64-bit cells
    /// Up to this many multiply-adds, counting eight for the reduction of each cell, scalar code beats packing. [wide-sizes]
    pub wide_cells_up_to: usize,
    /// Up to this many rows or columns of C, matrix-vector products beat packing the large operand. [wide-thin]
    pub wide_few_vectors: usize,
    /// Reducing a packed sum takes as long as this many row operations. [wide-thin]
    pub wide_few_terms: usize,
    /// From this length, a line pays for the call that each of those takes. [wide-thin]
    pub wide_long_line: usize,
    /// A large direct product takes as long as this many products of images modulo small primes: for IFMA, on two limbs,
    /// on two folded ones, and on three. Those of Zen 3 and Ice Lake are measured. [wide-sizes]
    pub wide_worth_in_images: [f64; 4],
    /// At this size, making an image and recombining it take as long as its product. [wide-sizes]
    pub wide_image_overhead: f64,
    /// The least size at which a Strassen-Winograd step over the direct kernel pays. [wide-sizes]
    pub wide_winograd_from: usize,

    // Extension fields
    /// In characteristic 2, without GFNI and with it, the nanoseconds for: the maps of one constant on a vector of bytes,
    /// a vector of a dot product, a pass over a line of bits, and 64 terms mod 2 on a vector of bits. [field-shapes]
    pub binary_costs: [[f64; 4]; 2],
    /// A row operation on vectors of digits takes as long as this many cells by logarithms: for the call, and for each
    /// vector of bytes times the degree, and times its square. [field-shapes]
    pub digit_costs: [f64; 3],
    /// In odd characteristic, the nanoseconds for: such a cell, a digit of a vector of one plane, and starting a product
    /// mod p. [field-shapes]
    pub odd_costs: [f64; 3],

    // Elimination and the forms
    /// Up to this many rows, scalar code makes a triangle faster than vectors do. [small-det]
    pub scalar_rows_up_to: usize,
    /// Up to this size an inverse is fastest by scalar substitution: in cells of up to 32 bits, and of 64. [inverse]
    pub scalar_inverse_up_to: [usize; 2],
    /// Up to this size, stored factors become an inverse. That triples their cost, and makes solving one product.
    /// [stored-lu]
    pub stored_inverse_up_to: usize,
    /// Up to this many right sides, substitution by matrix-vector products beats that by products: with the inverses of
    /// the diagonal blocks at hand, and without. [stored-lu, trsm]
    pub few_sides: [usize; 2],
    /// Whether threads share the right sides of a single diagonal block. That is so little work for each cell that moving
    /// it to another core may cost more. [threads]
    pub shares_one_block: bool,
    /// From this size, and this many products by squaring, a power is faster through the Frobenius form. [power]
    pub power_by_form_from: [usize; 2],
    /// Up to this size, at most 24, allocating and packing for products takes as long as eliminating in one window. [rank]
    pub window_up_to: usize,
    /// Up to this size mod 2, plain row operations on bits beat tables of sums. [rank]
    pub bit_rows_up_to: usize,
    /// From this size, tables of sums of packed rows beat bytes: mod 2, and mod 3. Each plane of a row takes a cache line.
    /// [rank, inverse]
    pub bit_tables_from: [usize; 2],
    /// From this size, a characteristic polynomial by products beats the reduction to chains. [charpoly]
    pub krylov_from: usize,
    /// That way fails for about 3/q of the random matrices over q elements, so it pays from this q. [charpoly]
    pub krylov_order: u64,
    /// From this size, products with single vectors beat that reduction too, and a look for a short recurrence is cheap.
    /// [charpoly]
    pub split_from: usize,
    /// From this size, looking for a block triangle first costs a random matrix next to nothing. [charpoly]
    pub block_triangle_from: usize,
    /// The most columns that are eliminated without products mod a composite. [howell]
    pub composite_panel: usize,
    /// The most columns that a grid of processes eliminates in one step. [mpi-bench]
    pub distributed_panel: usize,

    pub poly: PolyTuning,

    // The others
    /// The size from which a step of Strassen's recursion pays: for double-doubles, and for quad-doubles. [extended]
    pub extended_recursion_from: [usize; 2],
    /// From these sizes, they are multiplied faster by residues. [extended]
    pub extended_residues_from: [usize; 2],
    /// The most columns of 256 bits that are eliminated by dot products alone. Longer numbers take fewer. [float-solve]
    pub precise_base: usize,
    /// From this share of entries on, a Schur complement takes about as much memory in the several sparse copies of a
    /// round as it does dense, and the next round would fill it anyway. [sparse]
    pub dense_share: f64,
}

/// AVX2 with two integer multipliers: AMD's cores from Zen 3 on, and Intel's.
pub(super) const ZEN_3: Tuning = Tuning {
    name: "Zen 3",
    byte_tables: false,
    rate_per_column: 12,
    paired_from: NEVER,
    doubles: false,
    small_words: false,
    toom_above: [u64::MAX; 2],
    raw_byte_steps: [4096, NEVER],
    raw_short_steps: [2048, 7000],
    raw_word_steps: 1200,
    strip_widths: [32, 16],
    longest_strip_row: 512,
    few_vectors: [2, 16],
    packing_rates: [20.0, 25.0],
    few_terms: [1, 2, 4],
    long_line: 512,
    bits_from: [192, 200],
    tiles_from: 64,
    prefetch_from_bytes: 128 << 10,
    block_sixteenths: 9,
    winograd_from: 380,
    winograd_per_rate: 3.25,
    classic_winograd_from: 64,
    packed_from: 1 << 17,
    packed_vectors: [18, 40, 12],
    batch_lanes_up_to: 10,
    batch_lanes_from: 4,
    wide_cells_up_to: 1200,
    wide_few_vectors: 4,
    wide_few_terms: 2,
    wide_long_line: 32,
    wide_worth_in_images: [6.7, 10.0, 11.5, 18.0],
    wide_image_overhead: 100.0,
    wide_winograd_from: 320,
    binary_costs: [[0.6, 4.0, 0.8, 6.0], [0.4, 4.5, 0.7, 4.2]],
    digit_costs: [10.0, 3.5, 0.25],
    odd_costs: [4.8, 1.6, 350.0],
    scalar_rows_up_to: 4,
    scalar_inverse_up_to: [6, 12],
    stored_inverse_up_to: 128,
    few_sides: [4, 6],
    shares_one_block: false,
    power_by_form_from: [48, 20],
    window_up_to: 24,
    bit_rows_up_to: 192,
    bit_tables_from: [40, 96],
    krylov_from: 128,
    krylov_order: 7,
    split_from: 640,
    block_triangle_from: 96,
    composite_panel: 32,
    distributed_panel: 384,
    poly: poly_tuning::ZEN_3,
    extended_recursion_from: [500, 250],
    extended_residues_from: [NEVER, 170],
    precise_base: 20,
    dense_share: 1.0 / 32.0,
};

/// AMD's cores before Zen 3 have one integer multiplier.
pub(super) const ZEN_2: Tuning = Tuning {
    name: "Zen 2",
    byte_tables: true,
    rate_per_column: 8,
    paired_from: 0,
    doubles: true,
    poly: poly_tuning::ZEN_2,
    ..ZEN_3
};

/// AVX-VNNI without AVX-512. The figures are from an Ice Lake, which has the same ports and, in another encoding, the same
/// instructions.
pub(super) const ALDER_LAKE: Tuning = Tuning {
    name: "Alder Lake",
    toom_above: ICE_LAKE.toom_above,
    wide_worth_in_images: [0.0, 15.5, 19.0, 28.0],
    wide_image_overhead: ICE_LAKE.wide_image_overhead,
    raw_byte_steps: [NEVER; 2],
    packed_vectors: SKYLAKE.packed_vectors,
    ..ZEN_3
};

/// Vectors of up to 128 bits. No benchmark has run on such a core, so the figures are those of Zen 3.
pub(super) const NARROW: Tuning = Tuning {
    name: "narrow",
    raw_byte_steps: [4096; 2],
    wide_worth_in_images: [0.0, 6.0, 7.0, 10.0],
    poly: poly_tuning::NARROW,
    ..ZEN_3
};

/// AVX-512 without VNNI.
pub(super) const SKYLAKE: Tuning = Tuning {
    name: "Skylake",
    raw_word_steps: 600,
    packed_vectors: [48, 48, 12],
    extended_residues_from: [NEVER, 350],
    poly: poly_tuning::AVX_512,
    ..ZEN_3
};

/// Intel's cores with VNNI have two units for it and one for IFMA, and the additions after a product of words take the
/// multipliers' turns.
pub(super) const ICE_LAKE: Tuning = Tuning {
    name: "Ice Lake",
    toom_above: [1 << 24; 2],
    bits_from: [192, 400],
    wide_worth_in_images: [8.3, 15.5, 24.0, 33.0],
    wide_image_overhead: 200.0,
    raw_byte_steps: [NEVER; 2],
    shares_one_block: true,
    ..SKYLAKE
};

/// AMD's cores with VNNI have two multipliers, which also accumulate, and two more adders.
pub(super) const ZEN_4: Tuning = Tuning {
    name: "Zen 4",
    paired_from: 128,
    small_words: true,
    shares_one_block: false,
    toom_above: [u64::MAX, 619_925_131],
    wide_worth_in_images: ZEN_3.wide_worth_in_images,
    wide_image_overhead: ZEN_3.wide_image_overhead,
    ..ICE_LAKE
};

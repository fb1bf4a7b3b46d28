//! Matrices of the kinds that users have.

use super::table::{Table, Triplet, assemble, triplets};
use super::{Ring, Sparse, ring};
use crate::common::Rng;
use mblas::blas::Arithmetic;
use std::collections::HashMap;

pub fn permutation(rng: &mut Rng, n: usize) -> Vec<usize> {
    let mut order: Vec<_> = (0..n).collect();
    (1..n).for_each(|i| order.swap(i, rng.below(i as u64 + 1) as usize));
    order
}

pub fn shuffled(rng: &mut Rng, matrix: &Sparse) -> Sparse {
    let (m, n, _) = matrix.shape();
    let (rows, columns) = (permutation(rng, m), permutation(rng, n));
    assemble(matrix.ring(), m, n, triplets(matrix).into_iter().map(|(i, j, value)| (rows[i], columns[j], value)))
}

pub fn turned(matrix: &Sparse) -> Sparse {
    let (m, n, _) = matrix.shape();
    assemble(matrix.ring(), n, m, triplets(matrix).into_iter().map(|(i, j, value)| (j, i, value)))
}

/// `weight` random entries in each of these rows, within the columns for that row.
fn scatter(
    rng: &mut Rng, p: u64, rows: std::ops::Range<usize>, weight: usize, columns: impl Fn(usize) -> (usize, usize),
) -> Vec<Triplet> {
    let entry = |i| (i, columns(i).0 + rng.below(columns(i).1 as u64) as usize, 1 + rng.below(p - 1));
    rows.flat_map(|i| std::iter::repeat_n(i, weight)).map(entry).collect()
}

pub fn scattered(rng: &mut Rng, p: u64, m: usize, n: usize, weight: usize) -> Sparse {
    assemble(&ring(p), m, n, scatter(rng, p, 0..m, weight, |_| (0, n)))
}

/// `count` blocks of size `side` on the diagonal. Each row has `below` entries in earlier blocks, and if so
/// one on the diagonal. There are `border` further rows and columns that are nearly full.
pub fn blocks(rng: &mut Rng, p: u64, [count, side, weight]: [usize; 3], below: usize, border: usize) -> Sparse {
    let n = count * side;
    let cells = [
        scatter(rng, p, 0..n, weight, |i| (i / side * side, side)),
        scatter(rng, p, 0..n, below.min(1), |i| (i, 1)),
        scatter(rng, p, side..n, below, |i| (0, i / side * side)),
        scatter(rng, p, 0..n, border, |_| (n, border)),
        scatter(rng, p, n..n + border, n, |_| (0, n + border)),
    ];
    assemble(&ring(p), n + border, n + border, cells.concat())
}

pub fn triangle(rng: &mut Rng, p: u64, n: usize) -> Sparse {
    assemble(&ring(p), n, n, (0..n).map(|i| (i, i, 1)).chain(scatter(rng, p, 1..n, 2, |i| (0, i))))
}

pub fn band(rng: &mut Rng, p: u64, n: usize, width: usize) -> Sparse {
    assemble(&ring(p), n, n + width, scatter(rng, p, 0..n, width, |i| (i, width)))
}

/// The Laplacian of a square grid.
pub fn grid(p: u64, side: usize) -> Sparse {
    let edges = (0..side).flat_map(|i| (1..side).flat_map(move |j| [(i * side + j, 1), (j * side + i, side)]));
    let cells = edges.flat_map(|(a, step)| [(a, a, 1), (a - step, a - step, 1), (a, a - step, p - 1), (a - step, a, p - 1)]);
    assemble(&ring(p), side * side, side * side, cells)
}

/// The checks [H ⊗ 1, 1 ⊗ Hᵀ] of a hypergraph product code, for a random H of 3k × 4k.
pub fn quantum_code(rng: &mut Rng, p: u64, k: usize) -> Sparse {
    let (m, n, mut cells) = (3 * k, 4 * k, Vec::new());
    for (edge, place) in permutation(rng, 12 * k).into_iter().enumerate() {
        let (i, j) = (edge / 4, place / 3);
        cells.extend((0..n).map(|t| (i * n + t, j * n + t, 1)));
        cells.extend((0..m).map(|t| (t * n + j, n * n + t * m + i, 1)));
    }
    assemble(&ring(p), m * n, n * n + m * m, cells)
}

/// A column for each relation, in which the prime of row i occurs about 1/i as often as the first.
pub fn sieve(rng: &mut Rng, p: u64, primes: usize, relations: usize) -> Sparse {
    let mut prime = || (primes as f64 + 1.0).powf(rng.below(1 << 30) as f64 / f64::from(1 << 30)) as usize - 1;
    assemble(&ring(p), primes, relations, (0..20 * relations).map(|k| (prime(), k / 20, 1)))
}

/// The boundary map from sets of `size` disjoint edges on `points` points to the sets of one fewer.
pub fn matching(modulus: &Ring, points: u32, size: usize) -> Sparse {
    let edges: Vec<u32> = (0..1 << points).filter(|set: &u32| set.count_ones() == 2).collect();
    let extend = |sets: &[Vec<u32>]| -> Vec<Vec<u32>> {
        let pairs = sets.iter().flat_map(|set| edges.iter().map(move |edge| (set, edge)));
        let fitting = pairs.filter(|(set, edge)| set.iter().all(|other| other < edge && other & *edge == 0));
        fitting.map(|(set, &edge)| [set, &[edge][..]].concat()).collect()
    };
    let faces = (1..size).fold(vec![Vec::new()], |sets, _| extend(&sets));
    let (cells, places): (_, HashMap<_, _>) = (extend(&faces), faces.iter().zip(0..).collect());
    let face = |i: usize, k: usize| places[&[&cells[i][..k], &cells[i][k + 1..]].concat()];
    let entries =
        (0..cells.len() * size).map(|t| (t / size, face(t / size, t % size), [1, modulus.order() - 1][t % size % 2]));
    assemble(modulus, cells.len(), faces.len(), entries)
}

/// The monomials up to a degree, as sorted lists of variables, from the largest down in the graded reverse order.
fn monomials(variables: usize, degree: usize) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::new()];
    for _ in 0..degree {
        let longer = all
            .iter()
            .flat_map(|m: &Vec<usize>| (*m.last().unwrap_or(&0)..variables).map(move |v| [m, &[v][..]].concat()));
        all = longer.chain([Vec::new()]).collect();
    }
    all.sort_by_key(|m| (degree - m.len(), m.iter().rev().copied().collect::<Vec<_>>()));
    all
}

/// All multiples up to `degree` of Katsura's equations in u_0 … u_n: Σ u_|i| = 1, and Σ u_|i|·u_|k−i| = u_k for k < n.
pub fn katsura(p: u64, n: isize, degree: usize) -> Table {
    let columns = monomials(n as usize + 1, degree);
    let places: HashMap<_, _> = columns.iter().zip(0..).collect();
    let mut equations = vec![((-n..=n).map(|i| vec![i.unsigned_abs()]).collect::<Vec<_>>(), vec![])];
    for k in 0..n {
        equations
            .push(((k - n..=n).map(|i| vec![i.unsigned_abs(), (k - i).unsigned_abs()]).collect(), vec![k as usize]));
    }
    let mut rows = Vec::new();
    for (left, right) in &equations {
        for multiplier in columns.iter().filter(|m| m.len() + left[0].len() <= degree) {
            let mut row = vec![0; columns.len()];
            for (term, value) in left.iter().map(|term| (term, 1)).chain([(right, p - 1)]) {
                let mut monomial = [&term[..], multiplier].concat();
                monomial.sort();
                row[places[&monomial]] = (row[places[&monomial]] + value) % p;
            }
            rows.push(row);
        }
    }
    Table { p, width: columns.len(), rows }
}

//! Criterion benchmarks of levels 1 to 3 on one thread. `benches/peers` compares with other libraries.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use mblas::blas;
use mblas::blas::Word;
use mblas::element::Element;
use mblas::modulus::Modulus;
use mblas::ring::Ring;
use mblas::runtime::{Context, set_local_threads};
use mblas::view::Matrix;

#[path = "../tests/common/mod.rs"]
mod common;

fn random<E: Element>(p: u64, rows: usize, cols: usize) -> Matrix<E> {
    let mut rng = common::Rng(p);
    common::matrix_of(rows, cols, |_, _| rng.below(p))
}

fn width<E: Element>(criterion: &mut Criterion, p: u64) {
    let modulus = &Modulus::new(p).unwrap();
    let mut time = |name: String, work: usize, call: &mut dyn FnMut(&Context)| {
        let mut group = criterion.benchmark_group(name);
        group.sample_size(20).throughput(Throughput::Elements(work as u64));
        group.bench_function(p.to_string(), |bencher| bencher.iter(|| Context::run(&mut *call)));
    };

    let n = 16384;
    let (x, mut y) = (random::<E>(p, 1, n), random::<E>(p, 1, n));
    time("level1/axpy".into(), n, &mut |_| blas::axpy(&Word::new(modulus), y.view_mut(), p / 3, x.view()));
    time("level1/dot".into(), n, &mut |_| _ = std::hint::black_box(blas::dot(&Word::new(modulus), x.view(), y.view())));

    let n = 2048;
    let (a, x, mut z) = (random::<E>(p, n, n), random(p, 1, n), random(p, 1, n));
    for (layout, a) in [("rows", a.view()), ("columns", a.view().transposed())] {
        let call =
            &mut |cx: &Context| blas::matrix_vector(cx, &Word::new(modulus), z.view_mut(), a, x.view(), None).unwrap();
        time(format!("level2/{layout}"), n * n, call);
    }

    for n in [64, 256, 1024] {
        let (a, mut c) = (random::<E>(p, n, n), random(p, n, n));
        let call = &mut |cx: &Context| Word::new(modulus).multiply(cx, c.view_mut(), a.view(), a.view()).unwrap();
        time(format!("level3/{n}"), n * n * n, call);
    }
}

fn levels(criterion: &mut Criterion) {
    set_local_threads(1);
    width::<u8>(criterion, 251);
    width::<u16>(criterion, 65521);
    width::<u32>(criterion, (1 << 31) - 1);
}

criterion_group!(benches, levels);
criterion_main!(benches);

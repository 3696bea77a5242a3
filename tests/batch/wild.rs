//! Properties that hold for any input at all.

use kerrspiral::batch::{Column, Input, Job, Row, Summarizer};
use kerrspiral::{Backend, Error, Options, Table};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::support::{Scratch, all_rows, population};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Mostly within `usual`, else anything.
fn value(usual: std::ops::Range<f64>) -> impl Strategy<Value = f64> {
    let edges = vec![0.0, -0.0, 1.0, -1.0, 1e-300, 1e300, 0.8, 0.99, f64::NAN, f64::INFINITY];
    prop_oneof![8 => usual, 1 => select(edges), 1 => proptest::num::f64::ANY]
}

fn row() -> impl Strategy<Value = Row> {
    let values =
        [1e4..1e8, 1.0..100.0, -1.0..1.0, 1.0..60.0, 0.0..0.85, 0.0..10.0, 0.0..0.85, 0.0..5.0, -1.0..1.0];
    let left_out =
        [[Column::TimeToPlunge, Column::EFinal], [Column::P0, Column::EFinal], [Column::P0, Column::E0]];
    (values.map(value), select(left_out.to_vec())).prop_map(|(values, left_out)| {
        let mut row = Row::new(0);
        let given = Column::ALL.iter().zip(values).filter(|(column, _)| !left_out.contains(column));
        given.for_each(|(&column, value)| row.set(column, value));
        row
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_damaged_input_is_read_in_full_or_refused_in_one_line(
        is_population: bool,
        edits in vec((any::<Index>(), 0..4usize, select(&b",;\t \"\n\r#.-eE019[]{}=\0\xff\xc3"[..])), 0..6),
    ) {
        let catalogue = "id,m1,m2,a,p0,e0\n\"a, b\",1e6,10,0.9,12,0.25\nc,2e6,30,-0.5,14,0\nd,1e5,1,0,9,0.1\n";
        let (name, text) = if is_population { ("in.toml", population(3)) } else { ("in.csv", catalogue.into()) };
        let mut bytes = text.into_bytes();
        for (place, removed, inserted) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + removed), [inserted]);
        }
        let scratch = Scratch::new();
        match Input::open(&scratch.write(name, bytes)) {
            Ok(input) => {
                let count = input.len().min(100);
                prop_assert_eq!(input.rows(0..count).unwrap().next_block(100).unwrap().len() as u64, count);
            }
            Err(error) => prop_assert!(matches!(&error, Error::Input(message) if !message.contains('\n')), "{error}"),
        }
    }

    #[test]
    fn numbers_survive_any_separator_and_decimal_mark(
        rows in vec([proptest::num::f64::NORMAL | proptest::num::f64::ZERO; 5], 1..5),
        (separator, mark) in select(vec![(",", "."), (";", ","), ("\t", ","), ("  ", "."), (" ", ","), ("|", ".")]),
    ) {
        let mut text = ["m1", "m2", "a", "p0", "e0"].join(separator);
        for row in &rows {
            text += &format!("\n{}", row.map(|value| format!("{value:e}").replace('.', mark)).join(separator));
        }
        let scratch = Scratch::new();
        let read = all_rows(&scratch.open("in.txt", text));
        let read: Vec<_> = read.iter().map(|row| std::array::from_fn(|i| row.get(Column::ALL[i]).unwrap())).collect();
        prop_assert_eq!(read as Vec<[f64; 5]>, rows);
    }
}

#[test]
fn any_row_gives_finite_results_or_a_status() {
    let mut job = Job::new(Table::embedded(), Options::default(), Backend::cpu());
    job.options.samples = 2;
    let summarizer = Summarizer::new(&job, &[], None).unwrap();
    proptest!(Config { max_shrink_iters: 200, ..seeded() }, |(rows in vec(row(), 20))| {
        let block = summarizer.summarize(&rows).unwrap();
        let trajectories = bytemuck::cast_slice::<_, f64>(&block.trajectories).chunks(22);
        let finite = trajectories.filter(|values| values.iter().all(|value| value.is_finite())).count();
        prop_assert_eq!(finite as u64, block.tally.ran());
        prop_assert_eq!(block.tally.by_status.values().sum::<u64>(), 20);
    });
}

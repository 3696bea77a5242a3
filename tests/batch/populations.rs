//! Populations and grids.

use kerrspiral::batch::{Column, Input};

use crate::support::{Scratch, all_rows, assert_says, population};

fn values(input: &Input, column: Column) -> Vec<f64> {
    all_rows(input).iter().map(|row| row.get(column).unwrap()).collect()
}

fn draws(distribution: &str) -> Vec<f64> {
    let scratch = Scratch::new();
    values(
        &scratch.open("in.toml", format!("{}distance = {distribution}", population(20_000))),
        Column::Distance,
    )
}

/// The share of the density's integral over `[low, high]` that lies below `x`, by the midpoint rule.
fn cumulative(density: fn(f64) -> f64, [low, high]: [f64; 2], x: f64) -> f64 {
    let integral = |to: f64| {
        let step = (to - low) / 4000.0;
        (0..4000).map(|i| density(low + (f64::from(i) + 0.5) * step) * step).sum::<f64>()
    };
    integral(x) / integral(high)
}

#[test]
fn draws_follow_their_densities() {
    type Case = (&'static str, [f64; 2], fn(f64) -> f64);
    let cases: [Case; 9] = [
        ("{ uniform = [-1, 3] }", [-1.0, 3.0], |_| 1.0),
        ("{ log_uniform = [1, 100] }", [1.0, 100.0], |x| 1.0 / x),
        ("{ power_law = 2, bounds = [0, 5] }", [0.0, 5.0], |x| x * x),
        ("{ power_law = -2.35, bounds = [5, 50] }", [5.0, 50.0], |x| x.powf(-2.35)),
        ("{ normal = [1, 2] }", [-15.0, 17.0], |x| (-(x - 1.0).powi(2) / 8.0).exp()),
        ("{ normal = [1, 2], bounds = [0, 4] }", [0.0, 4.0], |x| (-(x - 1.0).powi(2) / 8.0).exp()),
        ("{ log_normal = [3, 0.5] }", [0.0, 60.0], |x| (-2.0 * (x / 3.0).ln().powi(2)).exp() / x),
        ("{ log_normal = [3, 0.5], bounds = [4, 9] }", [4.0, 9.0], |x| {
            (-2.0 * (x / 3.0).ln().powi(2)).exp() / x
        }),
        ("{ normal = [0, 1], bounds = [12, inf] }", [12.0, 14.0], |x| (-x * x / 2.0).exp()),
    ];
    for (distribution, bounds, density) in cases {
        let mut sample = draws(distribution);
        sample.sort_by(f64::total_cmp);
        assert!(bounds[0] <= sample[0] && sample[sample.len() - 1] <= bounds[1], "{distribution}");
        // Kolmogorov's bound at the 0.1% level.
        let (count, bound) = (sample.len() as f64, 1.95 / (sample.len() as f64).sqrt());
        for (rank, &x) in sample.iter().enumerate().step_by(200) {
            assert!(
                (cumulative(density, bounds, x) - rank as f64 / count).abs() < bound,
                "{distribution} at {x}"
            );
        }
    }
    for distribution in
        ["{ choice = [1, 2, 2, 5] }", "{ choice = [1, 3, 2, 5, 7], weights = [3, 0, 6, 3, 0] }"]
    {
        let choices = draws(distribution);
        assert!(choices.iter().all(|choice| [1.0, 2.0, 5.0].contains(choice)));
        for (value, share) in [(1.0, 0.25), (2.0, 0.5), (5.0, 0.25)] {
            assert!(
                (choices.iter().filter(|&&x| x == value).count() as f64 / 20_000.0 - share).abs() < 0.012
            );
        }
    }
}

#[test]
fn columns_are_independent() {
    let scratch = Scratch::new();
    let input = scratch.open("in.toml", format!("{}chi2 = {{ uniform = [-0.9, 0.9] }}", population(20_000)));
    let (a, chi2) = (values(&input, Column::A), values(&input, Column::Chi2));
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    for other in [&chi2[..], &chi2[1..], &a[1..]] {
        assert!(dot(&a, other).abs() < 0.03 * dot(&a, &a));
    }
}

#[test]
fn a_row_depends_on_the_seed_and_its_position_alone() {
    let scratch = Scratch::new();
    let spins = values(&scratch.open("in.toml", population(3000)), Column::A);
    let reordered: Vec<_> = population(1_000_000_000_000).lines().rev().map(str::to_owned).collect();
    let other =
        scratch.open("other.toml", format!("chi2 = {{ normal = [0, 0.1] }}\n{}", reordered.join("\n")));
    let mut reader = other.rows(1501..3000).unwrap();
    let rows = [7, 1300, 1300].map(|size| reader.next_block(size).unwrap()).concat();
    assert_eq!(rows.iter().map(|row| row.get(Column::A).unwrap()).collect::<Vec<_>>(), spins[1501..]);

    let reseeded =
        values(&scratch.open("in.toml", population(3000).replace("seed = 7", "seed = 8")), Column::A);
    assert!(reseeded.iter().zip(&spins).all(|(one, other)| one != other));
}

#[test]
fn a_grid_is_the_outer_product_with_the_last_axis_fastest() {
    let scratch = Scratch::new();
    let text = "m1 = 1e6\na = 0\np0 = 12\ne0 = { linspace = [0.1, 0.8, 2] }\nm2 = { logspace = [1, 100, 3] }";
    let input = scratch.open("in.toml", text);
    assert_eq!(values(&input, Column::E0), [0.1, 0.1, 0.1, 0.8, 0.8, 0.8]);
    assert_eq!(values(&input, Column::M2), [1.0, 10.0, 100.0, 1.0, 10.0, 100.0]);
}

#[test]
fn a_faulty_population_is_refused_with_its_cause() {
    let cases = [
        ("durration = 1", "did you mean duration?"),
        ("chi2 = { unifrom = [0, 1] }", "did you mean uniform?"),
        ("chi2 = { uniform = [1, 0] }", "low <= high"),
        ("chi2 = { uniform = [0, inf] }", "finite"),
        ("chi2 = { uniform = [0, 1, 2] }", "{ uniform = [low, high] }"),
        ("chi2 = { log_uniform = [-3, 0] }", "not their logarithms"),
        ("chi2 = { normal = [0, 0] }", "positive standard deviation"),
        ("chi2 = { normal = [0, 1e-3], bounds = [0.5, 1] }", "standard deviations from the mean"),
        ("chi2 = { power_law = 2 }", "bounds = [low, high]"),
        ("chi2 = { choice = [] }", "{ choice = [value"),
        ("chi2 = { linspace = [0, 1, 3] }", "a grid takes no count"),
        ("chi2 = { linspace = [0, 1, 2.5] }", "whole number"),
        ("chi2 = [0, 1]", "choice"),
        ("chi2 = nan", "finite"),
        ("chi2 = 0,5", "line 8"),
        ("time_to_plunge = 1", "stated twice"),
        ("M1 = 1e6", "same column"),
        ("m1_source = 1e6\nz = 1", "m1 is given too"),
        ("qS = 1", "read only together"),
        ("orientation = \"random\"", "write orientation = \"isotropic\""),
        ("distance = { comoving_volume = [0, 1] }", "draws redshifts"),
        ("z = { comoving_volume = [-1, 1] }", "from 0 to 1000"),
        ("z = { comoving_volume = [0, inf] }", "from 0 to 1000"),
        ("chi2 = { log_normal = [-1, 1] }", "positive median"),
        ("chi2 = { log_normal = [1, 1], bounds = [-2, 0] }", "not their logarithms"),
        ("chi2 = { choice = [0, 1], weights = [1] }", "one weight for each value"),
        ("chi2 = { choice = [0, 1], weights = [1, -1] }", "0 or more"),
        ("chi2 = { choice = [0, 1], weights = [0, 0] }", "add up to 0"),
        ("chi2 = { uniform = [0, 1], weights = [1, 1] }", "{ uniform = [low, high] }"),
    ];
    let scratch = Scratch::new();
    for (line, cause) in cases {
        assert_says(&scratch.refusal("in.toml", population(10) + line), cause);
    }
    for key in ["count", "seed", "m2", "e0"] {
        let text = population(10).replace(&format!("{key} ="), "#");
        assert_says(&scratch.refusal("in.toml", text), &format!("{key} is missing"));
    }
    assert_says(&scratch.refusal("in.toml", population(0)), "from 1 to");
}

//! What `kerrspiral table` prints.

use serde_json::{Value, json};

use crate::cli::print;
use crate::table::{CheckedPoint, CheckedSlopes, Region, Table};

pub(super) fn info(table: &Table, json: bool) {
    let info = table.info();
    if json {
        return print::json(&json!(info));
    }
    print::line(&format!("a {}, e {}, gap {}", range(info.a), range(info.e), range(info.gap)));
    print::line(&format!("{} bytes, format {}, checksum {}", info.bytes, info.format_version, info.checksum));
    let made = &info.made;
    print::line(&format!(
        "built by kerrspiral {} at tolerance {:e} from {} orbits and {} modes",
        made.program_version, made.settings.tolerance, made.nodes, made.modes
    ));
    if made.reused_nodes > 0 {
        print::line(&format!("{} more orbits were taken from earlier results", made.reused_nodes));
    }
    print::line(&format!("{:18}{:14}{:>12}  error estimate", "a", "gap", "coefficients"));
    for patch in &info.patches {
        print::line(&format!(
            "{:18}{:14}{:>12}  {:.0e}",
            range(patch.a),
            range(patch.gap),
            patch.coefficients,
            patch.error_estimate
        ));
    }
}

fn range([low, high]: [f64; 2]) -> String {
    format!("{low} to {high}")
}

pub(super) fn values(points: &[CheckedPoint], json: bool) {
    let names = ["p_dot", "e_dot", "delta_p_dot", "delta_e_dot"];
    let mut rows = Vec::new();
    for CheckedPoint { region, errors, .. } in points {
        rows.push((*region, [errors.p_dot, errors.e_dot, errors.delta_p_dot, errors.delta_e_dot]));
    }
    let regions = largest_errors(&rows);
    if !json {
        return print_regions(&regions, names);
    }
    let mut entries = Vec::new();
    for found in &regions {
        let limit = found.region.limit();
        let mut entry = found.entry(names);
        entry["limit"] = json!(limit);
        entry["within_limit"] = json!(found.errors[0].max(found.errors[1]) <= limit);
        entries.push(entry);
    }
    print::json(&json!({ "regions": entries, "points": points }));
}

pub(super) fn slopes(points: &[CheckedSlopes], json: bool) {
    let names = ["p_dot_by_a", "e_dot_by_a", "p_dot_by_e", "e_dot_by_e"];
    let mut rows = Vec::new();
    for CheckedSlopes { region, by_a, by_e, .. } in points {
        rows.push((*region, [by_a[0], by_a[1], by_e[0], by_e[1]]));
    }
    let regions = largest_errors(&rows);
    if !json {
        return print_regions(&regions, names);
    }
    let entries: Vec<Value> = regions.iter().map(|found| found.entry(names)).collect();
    print::json(&json!({ "regions": entries, "points": points }));
}

/// The largest of four errors over the checked orbits of one region.
struct Largest {
    region: Region,
    points: usize,
    errors: [f64; 4],
}

impl Largest {
    fn entry(&self, names: [&str; 4]) -> Value {
        let mut entry = json!({ "region": self.region, "points": self.points });
        for (name, error) in names.into_iter().zip(self.errors) {
            entry[name] = json!(error);
        }
        entry
    }
}

fn largest_errors(rows: &[(Region, [f64; 4])]) -> Vec<Largest> {
    let mut regions = Vec::new();
    for &region in Region::ALL {
        let mut largest = Largest { region, points: 0, errors: [0.0; 4] };
        for (_, errors) in rows.iter().filter(|row| row.0 == region) {
            largest.points += 1;
            largest.errors = std::array::from_fn(|which| largest.errors[which].max(errors[which]));
        }
        if largest.points > 0 {
            regions.push(largest);
        }
    }
    regions
}

fn print_regions(regions: &[Largest], names: [&str; 4]) {
    let headings = names.map(|name| format!("{name:>13}")).concat();
    print::line(&format!("{:18}{:>7}{:>7}{headings}", "largest errors", "points", "limit"));
    for Largest { region, points, errors } in regions {
        let name = json!(region);
        let name = name.as_str().unwrap_or_default();
        let cells = errors.map(|error| format!("{error:>13.1e}")).concat();
        print::line(&format!("{name:18}{points:>7}{:>7.0e}{cells}", region.limit()));
    }
}

//! Catalogues as NPY files.

use kerrspiral::batch::IdType;
use kerrspiral::{Start, System};

use crate::support::{Scratch, all_rows, assert_says, npy, population};

const MIXED: &str = "[('M1', '>f8'), ('m2', '<u1'), ('a', '>f4'), ('', '|V3'), ('p0', '<f4'), ('e0', '<f8'), \
                     ('x0', '>i2'), ('sky', '<f8', (2,)), ('id', 'ID')]";

fn mixed(id_type: &str, id: &[u8]) -> Vec<u8> {
    let numbers: [&[u8]; 8] = [
        &1e6f64.to_be_bytes(),
        &[200],
        &0.5f32.to_be_bytes(),
        &[0; 3],
        &12.5f32.to_le_bytes(),
        &0.1f64.to_le_bytes(),
        &(-1i16).to_be_bytes(),
        &[0; 16],
    ];
    npy(&MIXED.replace("ID", id_type), "1,", false, &[&numbers.concat(), id].concat())
}

#[test]
fn fields_of_any_numeric_type_and_byte_order_are_read() {
    let ids: [(&str, &[u8], &str, IdType); 5] = [
        (">U2", &[0, 0, 3, 0xb1, 0, 0, 0, 0], "α", IdType::Text(1)),
        ("|S4", b"12\0\0", "12", IdType::Text(2)),
        ("<i8", &i64::MIN.to_le_bytes(), "-9223372036854775808", IdType::Integer),
        ("<u8", &u64::MAX.to_le_bytes(), "18446744073709551615", IdType::Text(20)),
        ("<f8", &7f64.to_le_bytes(), "7", IdType::Integer),
    ];
    let scratch = Scratch::new();
    for (numpy_type, bytes, id, id_type) in ids {
        let input = scratch.open("in.npy", mixed(numpy_type, bytes));
        let row = &all_rows(&input)[0];
        assert_eq!(row.system(), Ok(System::new(1e6, 200.0, -0.5, Start::Orbit { p0: 12.5, e0: 0.1 })));
        assert_eq!((row.id.as_deref(), input.id_type()), (Some(id), Some(id_type)));
    }
}

#[test]
fn arrays_that_are_no_catalogue_are_refused() {
    let (scratch, whole) = (Scratch::new(), mixed("|S1", b"x"));
    assert_says(&scratch.refusal("in.npy", &whole[..whole.len() - 1]), "cut short");
    assert_says(&scratch.refusal("in.npy", &whole[..40]), "damaged NPY header");
    assert_says(&scratch.refusal("in.npy", npy("'<f8'", "1,", false, &[0; 8])), "no named fields");
    assert_says(&scratch.refusal("in.npy", mixed("|O", b"")), "pickled");
    assert_says(&scratch.refusal("in.npy", mixed("<c8", &[0; 8])), "\"id\" has type '<c8'");
}

#[test]
fn a_summary_runs_again_to_the_same_arrays_but_never_over_itself() {
    let scratch = Scratch::new();
    scratch.write("in.toml", population(50));
    scratch.succeed("run in.toml --out first");
    scratch.succeed("run first/summary.npy --out second");
    let output = scratch.command("run first/summary.npy --out first --force").output().unwrap();
    assert_says(&String::from_utf8_lossy(&output.stderr), "would replace the input");
    scratch.assert_same_arrays("first", "second");
}
